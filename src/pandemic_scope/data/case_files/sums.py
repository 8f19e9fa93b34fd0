"""One series of a region: its places' rows added up, with what is wrong with them."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.data import consistency
from pandemic_scope.data.case_files.picked import Picked
from pandemic_scope.data.counts import Flaw, FlawKind
from pandemic_scope.data.days import in_words
from pandemic_scope.data.periods import Period, days_covered, missing_reports

_VALUES_IN_A_BLOCK = 1_000_000
_DISAGREEMENT = 0.1
_FEWEST_TO_DISAGREE = 20
_FEWEST_WEEKS = 5


@dataclass(frozen=True)
class Summed:
    """By report day. Each ``new`` count is over the ``covered`` days that end on its own."""

    days: np.ndarray
    new: np.ndarray
    total: np.ndarray
    covered: np.ndarray
    flaws: list[Flaw]


def summed(rows: Picked, series: str, period: Period, every_day: np.ndarray) -> Summed:
    days = every_day
    if period != "daily":  # blank rows before the first count stay, to be read as 0
        days = np.union1d(rows.days[rows.days < rows.reported_days[0]], rows.reported_days)
        rows = rows.only(np.isin(rows.day, days)) if len(days) < len(rows.days) else rows
    flaws = _Flaws(rows, series, days)
    written, total = _added_up(rows, days, flaws)
    has_totals = not np.isnan(rows.total).all()
    new = _new_counts(rows, written, total, flaws) if has_totals else written
    index = (
        pd.DatetimeIndex(days.astype("datetime64[D]"))
        if rows.tables[0].has_dates
        else pd.Index(days)
    )
    covered = days_covered(index, period)
    if period != "daily":
        flaws.add_missing_reports(index, period, has_totals)
        if has_totals:
            # A total's rise is over all the days since the last. The first has no known start.
            is_first = np.isnan(total) | (np.cumsum(~np.isnan(total)) == 1)
            known = pd.Series(np.where(np.isnan(total), np.nan, days)).ffill().shift().to_numpy()
            rises = total - pd.Series(total).ffill().shift().to_numpy()
            new = np.where(is_first, np.where(flaws.columns_disagree, np.nan, written), rises)
            covered = np.where(is_first, covered, days - known)
    flaws.add_gaps_and_falls(new, total, has_totals)
    return Summed(days, new, total, covered, flaws.found)


def reporting_weekday(counts: Summed) -> int | None:
    """For weekly counts in daily rows, the only day of the week that has any: from 0 to 6."""
    days = counts.days[1:][np.nan_to_num(counts.new[1:]) != 0]
    is_weekly = len(days) >= _FEWEST_WEEKS and len(np.unique(days % 7)) == 1
    return int(days[0] % 7) if is_weekly and np.median(np.diff(days)) == 7 else None


def _added_up(rows: Picked, days: np.ndarray, flaws: "_Flaws") -> tuple[np.ndarray, np.ndarray]:
    """The new counts as they were written, and the running total."""
    if len(rows.leaves) == 1:
        new, total = _block(rows, days, range(1), flaws)
        return new[:, 0], total[:, 0]
    new_sum, total_sum, with_new, known, withheld = np.zeros((5, len(days)))
    size = max(_VALUES_IN_A_BLOCK // len(days), 1)
    for start in range(0, len(rows.leaves), size):
        new, total = _block(rows, days, range(start, min(start + size, len(rows.leaves))), flaws)
        new_sum += np.nansum(new, axis=1)
        total_sum += np.nansum(pd.DataFrame(total).ffill().to_numpy(), axis=1)
        with_new += np.sum(~np.isnan(new), axis=1)
        known += np.sum(~(np.isnan(new) & np.isnan(total)), axis=1)
        if len(days) > 1:
            withheld[-1] += total[
                -2, (total[-1] == 0) & (total[-2] >= consistency.SMALLEST_TOTAL)
            ].sum()
    if withheld[-1] and total_sum[-1] > 0:
        # Some places' last rows are 0, as if not filled in yet.
        total_sum += withheld
        known[-1] = min(known[-1], len(rows.leaves) - 1)
    for position in np.flatnonzero((known > 0) & (known < len(rows.leaves))).tolist():
        flaws.add(position, "partial", flaws.when(position))
    return np.where(with_new > 0, new_sum, np.nan), np.where(known > 0, total_sum, np.nan)


def _block(
    rows: Picked, days: np.ndarray, places: range, flaws: "_Flaws"
) -> tuple[np.ndarray, np.ndarray]:
    """Some places' new counts and totals, as days by places."""
    bounds = np.searchsorted(rows.place, np.array([places.start, places.stop], np.int32))
    own = slice(*bounds)
    at = np.searchsorted(days, rows.day[own]), rows.place[own] - places.start
    new, total = np.full((2, len(days), len(places)), np.nan)
    if rows.zero_days is not None:
        new[np.isin(days, rows.zero_days)] = 0
    new[at], total[at] = rows.new[own], rows.total[own]

    has_totals = ~np.isnan(total).all(axis=0)
    is_before = np.logical_and.accumulate(np.isnan(new) & np.isnan(total))
    # Publishers leave the totals blank until the first case or death.
    is_blank = np.logical_and.accumulate(np.isnan(total)) & (is_before | (new == 0)) & has_totals
    total[is_blank] = 0
    if np.isnan(new).all():  # nothing else vouches for those zeros
        for row in np.flatnonzero(is_blank[at]):
            flaws.add(at[0][row], "blank", rows.cite(bounds[0] + row))
    if len(rows.leaves) > 1:
        new[is_before & ~has_totals] = 0
    from_new = np.where(np.isnan(new), np.nan, np.nancumsum(new, axis=0))
    return new, np.where(has_totals, total, from_new)


def _new_counts(
    rows: Picked, written: np.ndarray, total: np.ndarray, flaws: "_Flaws"
) -> np.ndarray:
    """Beside running totals. Those that are no report are blanked in both arrays."""
    if (total[np.argmax(total > 0) :] == 0).any():
        for position in consistency.dropouts(pd.Series(total)):
            total[position] = np.nan
            written[position] = written[position] or np.nan
            flaws.add_dropout(position)
    rises = np.diff(total, prepend=0)
    if np.isnan(rows.new).all():
        written[:] = np.nan
        return rises
    is_shared = ~np.isnan(written[1:] + rises[1:])
    risen, added = rises[1:][is_shared].sum(), written[1:][is_shared].sum()
    is_large = abs(risen - added) >= _FEWEST_TO_DISAGREE
    if is_large and consistency.disagreement(pd.Series(total), pd.Series(written)) > _DISAGREEMENT:
        first = 1 + int(np.argmax(is_shared & (written[1:] != rises[1:])))
        flaws.add_disagreement(first, risen, added)
        return rises
    return rises if len(rows.leaves) > 1 else np.where(np.isnan(written), rises, written)


class _Flaws:
    """Collects them, each at a position among the ``days``, and words them."""

    def __init__(self, rows: Picked, series: str, days: np.ndarray) -> None:
        self.rows, self.series, self.days = rows, series, days
        self.found: list[Flaw] = []
        self.columns_disagree = False
        self._dropouts: set[int] = set()

    def when(self, position: int) -> str:
        return in_words(self.rows.as_day(self.days[position]))

    def add(self, position: int, kind: FlawKind, message: str) -> None:
        self.found.append(Flaw(self.rows.as_day(self.days[position]), kind, message, self.series))

    def _cite(self, position: int, role: str = "") -> str:
        return self.rows.cite(self.rows.row_from(self.days[position]), role)

    def add_dropout(self, position: int) -> None:
        self._dropouts.add(position)
        problem = f"the total is 0 on {self.when(position)}, between larger ones"
        self.add(position, "gap", f"{self._cite(position)}: {problem}")

    def add_disagreement(self, position: int, risen: float, added: float) -> None:
        self.columns_disagree = True
        headers = self.rows.tables[0].headers
        new, total = headers.get("new", "the new counts"), headers.get("total", "the total")
        message = f"{total} rises by {risen:,.0f} while {new} adds up to {added:,.0f}"
        message += f", so the counts are from {total}"
        if "new" in headers and not self.rows.tables[0].is_one_indicator:
            message += f"; to use {new}, give --column new_{self.series}={shlex.quote(new)}"
        self.add(position, "other", message)

    def add_missing_reports(self, index: pd.Index, period: Period, has_totals: bool) -> None:
        unit = "week" if period == "weekly" else "month"
        effect = "the next total covers them" if has_totals else "the totals are short of them"
        for position in (np.flatnonzero(np.diff(self.days) > 10) + 1).tolist():
            if missing := missing_reports(index[position - 1 : position + 1], period):
                problem = f"{missing} {unit}(s) are missing before {self.when(position)}"
                self.add(
                    position, "missing", f"{self._cite(position, 'day')}: {problem}, and {effect}"
                )

    def add_gaps_and_falls(self, new: np.ndarray, total: np.ndarray, has_totals: bool) -> None:
        for position in np.flatnonzero(np.isnan(new) & np.isnan(total)).tolist():
            if position not in self._dropouts:
                self.add(position, "gap", self._gap(position))
        for position, is_total in _falls(new, total):
            if is_total and has_totals:
                problem = f"'{total[position]:.12g}' is below the one before, in a running total"
            else:
                problem = f"'{new[position]:.12g}' must be a count of 0 or more"
            cell = self._cite(position, "total" if is_total else "new")
            if len(self.rows.leaves) > 1:
                cell = f"the sum of {len(self.rows.leaves):,} rows of {self.series}"
            self.add(position, "fall", f"{cell}, {self.when(position)}: {problem}")

    def _gap(self, position: int) -> str:
        row = self.rows.row_from(self.days[position])
        if self.rows.day[row] == self.days[position]:
            return f"{self.rows.cite(row)}: an empty cell, on {self.when(position)}"
        if self.rows.day[row] > self.days[position]:
            day = in_words(self.rows.as_day(self.rows.day[row]))
            return f"{self.rows.cite(row, 'day')}: {day} follows a gap"
        return f"{self.rows.tables[self.rows.table[row]].file} ends before {self.when(position)}"


def _falls(new: np.ndarray, total: np.ndarray) -> Iterator[tuple[int, bool]]:
    """Where a count is below 0 or the total falls, and whether it is the total."""
    known = np.flatnonzero(~np.isnan(total))
    falls = np.zeros(len(total), bool)
    falls[known[1:]] = np.diff(total[known]) < 0
    for position in np.flatnonzero(falls | (new < 0)):
        yield int(position), bool(falls[position])
