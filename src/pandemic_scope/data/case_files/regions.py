"""A region's series, brought onto one run of days."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandemic_scope.data.case_files.picked import Picked
from pandemic_scope.data.case_files.sums import Summed, reporting_weekday, summed
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import every_day
from pandemic_scope.data.periods import Period, period_of

_MANY_BLANKS = 10  # fewer are gaps, and do not make reports irregular


def region_counts(region: str, rows: Mapping[str, Picked]) -> Counts:
    """The first series gives the period. There must be a count in each."""
    first = min(own.days[0] for own in rows.values())
    last = max(own.days[-1] for own in rows.values())
    numbers = np.arange(first, last + 1)
    periods = _periods(rows)
    sums = {name: summed(own, name, periods[name], numbers) for name, own in rows.items()}
    main = next(iter(rows))

    # The WHO and others went on giving a row a day after they moved to a report a week.
    is_padded = periods[main] == "daily" and not rows[main].tables[0].is_of_patients
    weekday = reporting_weekday(sums[main]) if is_padded else None
    for name, own in rows.items():
        if weekday is not None and own.zero_days is None and _is_only_on(sums[name], weekday):
            periods[name] = "weekly"
            sums[name] = summed(own.only(own.day % 7 == weekday), name, "weekly", numbers)

    as_day = rows[main].as_day
    days = every_day(as_day(first), as_day(last))
    new, total, covered = np.full((3, len(rows), len(days)), np.nan)
    for position, series in enumerate(sums.values()):
        at = position, series.days - first
        new[at], total[at], covered[at] = series.new, series.total, series.covered
    names = pd.Index(list(rows))

    def frame(values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values.T, days, names)

    is_daily = all(period == "daily" for period in periods.values())
    return Counts(
        region,
        None,
        None,
        frame(np.where(covered == 1, new, np.nan)),
        frame(total),
        tuple(flaw for own in sums.values() for flaw in own.flaws),
        period=periods[main],
        sums=None if is_daily else frame(np.where(covered == 1, np.nan, new)),
        covered=None if is_daily else frame(covered),
    )


def _periods(rows: Mapping[str, Picked]) -> dict[str, Period]:
    periods = {name: period_of(pd.Index(own.reported_days)) for name, own in rows.items()}
    for name, own in rows.items():
        has_few_blanks = 0 < len(own.days) - len(own.reported_days) < _MANY_BLANKS
        if periods[name] == "irregular" and has_few_blanks:
            periods[name] = period_of(pd.Index(own.days))
    main = next(iter(periods.values()))
    for name, own in rows.items():
        # Deaths that are left blank on most days are still daily.
        is_sparse = main == "daily" and periods[name] == "irregular"
        if is_sparse or len(own.reported_days) < 3:
            periods[name] = main
    return periods


def _is_only_on(counts: Summed, weekday: int) -> bool:
    is_other_day = counts.days[1:] % 7 != weekday
    has_report = ~np.isnan(counts.total[counts.days % 7 == weekday])
    return not np.nan_to_num(counts.new[1:])[is_other_day].any() and bool(has_report.any())
