"""Read any table of counts or rates as weekly series, with the vintages that it holds."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pandemic_scope.data.case_files.headers import recognise
from pandemic_scope.data.counting import counting_of
from pandemic_scope.data.country_names import find_place
from pandemic_scope.data.days import in_words
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.inspection import Inspection, TableKind
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.reading import Reading
from pandemic_scope.data.sources import Source
from pandemic_scope.data.table import column_key
from pandemic_scope.data.totals import find_totals
from pandemic_scope.errors import UserError
from pandemic_scope.weekly.counts import WeeklyCounts, trimmed, week_label
from pandemic_scope.weekly.repeats import one_row_each
from pandemic_scope.weekly.rows import Rows, read_rows
from pandemic_scope.weekly.summing import Weeks, weeks_for

MAX_PLACES = 20_000
MAX_CELLS = 100_000_000  # weeks (or days), times places, times vintages
_WEEKS_TO_TELL = 16  # a wave can rise for so many weeks on end, and look like a running total
_SAYS_NEW = re.compile(r"(^|_)(new|daily|weekly|wk|inc|incidence|incident|observation)(_|$)")
_SAYS_CUMULATIVE = re.compile(r"(^|_)(cum|cumul[a-z]*)(_|$)")
_RUNNING = re.compile("(?i)totale?|cumulative")


def read_weekly(
    sources: Sequence[Source],
    target: str | None,
    as_of: pd.Timestamp | None,
    week_ends: str | None,
    hints: Hints,
    messages: Messages,
) -> list[WeeklyCounts]:
    """Each target of the tables, or the one asked for, as it was known on the day ``as_of``."""
    parts = [read_rows(source, target, hints, messages) for source in sources]
    files = " and ".join(str(part.table.path) for part in parts)
    if len({part.frame["day"].dtype.kind for part in parts}) > 1:
        raise UserError(f"of {files}, one has dates and another numbers its days")
    if len({"as_of" in part.table.cells for part in parts}) > 1:
        raise UserError(f"of {files}, one has a column as_of and another has none")
    rows = pd.concat([part.frame.assign(file=n) for n, part in enumerate(parts)], ignore_index=True)
    # First, so that nothing which came later can sway how the rest is read.
    rows = _known_on(rows, as_of, files)
    found = []
    for name, own in rows.groupby("target", sort=True):
        if own["value"].notna().any():
            found.append(_counts(str(name), own, parts, week_ends, hints, messages))
    if not found:
        raise UserError(f"{files} has no values to forecast from")
    return found


def _known_on(rows: pd.DataFrame, as_of: pd.Timestamp | None, files: str) -> pd.DataFrame:
    if rows["day"].dtype.kind != "M":
        if as_of is not None:
            raise UserError(f"--as-of needs dates, and {files} numbers its weeks or days")
        return rows
    if as_of is None:
        return rows
    known_from = rows["as_of"].fillna(rows["day"])
    if as_of < known_from.min():
        raise UserError(
            f"--as-of {as_of:%Y-%m-%d} is before the first data in {files}, of"
            f" {known_from.min():%Y-%m-%d}"
        )
    return rows[known_from <= as_of]


def _counts(
    target: str,
    rows: pd.DataFrame,
    parts: Sequence[Rows],
    week_ends: str | None,
    hints: Hints,
    messages: Messages,
) -> WeeklyCounts:
    own = [parts[number] for number in rows["file"].unique()]
    files, header = " and ".join(str(p.table.path) for p in own), own[0].headers[target]
    days = rows.loc[rows["value"].notna(), "day"]
    weeks = weeks_for(days, week_ends, files, messages)
    rows = rows.assign(row=weeks.positions(rows["day"]))
    if (rows["row"] >= weeks.rows).any():
        messages.warn(f"{files} has no value of {target} after {in_words(days.max())}")
    rows = one_row_each(rows[rows["row"].between(0, weeks.rows - 1)], parts, messages)
    codes, places = pd.factorize(rows["place"], sort=True)
    rows, places = rows.assign(column=codes), pd.Index(places, dtype=str)
    vintages = max(rows["as_of"].nunique(), 1)
    if len(places) > MAX_PLACES or (weeks.rows + weeks.count * vintages) * len(places) > MAX_CELLS:
        raise UserError(
            f"{files} has {len(places):,} places, {weeks.count:,} weeks and {vintages:,} vintages:"
            f" the limits are {MAX_PLACES:,} places, and {MAX_CELLS:,} for the three multiplied"
        )

    *_, (_, newest) = _snapshots(rows, weeks, len(places))
    is_cumulative = _is_cumulative(target, header, newest, weeks, hints, messages)
    if is_cumulative and target == header:
        target = _RUNNING.sub("new", target)  # what is forecast is no longer a total
    frames, index = {}, weeks.index
    for day, grid in _snapshots(rows, weeks, len(places)):
        values = pd.DataFrame(weeks.weekly(grid, is_cumulative), index, places)
        frame = trimmed(values.where(values >= 0))
        if not frame.empty:
            frames[day] = frame
    if not frames:
        raise UserError(f"{files} has no whole week of {target} to forecast from")
    frame = [*frames.values()][-1]
    named = rows[rows["name"] != ""].drop_duplicates("column", keep="last")
    reading = Reading(
        files,
        {target: _origin(header, is_cumulative)},
        pd.Index(days.unique()),
        list(frame.columns),
        find_totals(frame),
        details=_details(weeks, frame, vintages),
    )
    counts = WeeklyCounts(
        target,
        frame,
        reading,
        {day: frame for day, frame in frames.items() if not pd.isna(day)},
        dict(zip(named["place"], named["name"], strict=True)),
        names_its_target="target" in own[0].table.cells,
    )
    if (is_negative := (values < 0).any()).any():
        problem = "a running total that falls" if is_cumulative else "a negative value"
        where = counts.listed(places[is_negative])
        messages.warn(f"{target} has {problem} in {where}: such weeks were taken as not reported")
    if len(silent := places.difference(frame.columns)):
        messages.warn(f"there is no forecast for {counts.listed(silent)}, with no week of {target}")
    if weeks.is_daily and weeks.is_dated and days.max() > counts.last_week:
        messages.note(
            f"the days after {week_label(counts.last_week)} are not a whole week, and are unused;"
            f" --week-ends {days.max().day_name()} ends the weeks on the last day"
        )
    return counts


def _snapshots(
    rows: pd.DataFrame, weeks: Weeks, places: int
) -> Iterator[tuple[pd.Timestamp, np.ndarray]]:
    """One grid, as each vintage leaves it. A vintage need hold only the rows that changed."""
    grid = np.full((weeks.rows, places), np.nan)
    for day, own in rows[["as_of", "row", "column", "value"]].groupby("as_of", dropna=False):
        grid[own["row"].to_numpy(), own["column"].to_numpy()] = own["value"].to_numpy()
        yield day, grid


def _is_cumulative(
    target: str, header: str, grid: np.ndarray, weeks: Weeks, hints: Hints, messages: Messages
) -> bool:
    if hints.counting:
        return hints.counting == "cumulative"
    words = column_key(f"{header} {recognise(column_key(header)) or ''} {target}")
    if _SAYS_CUMULATIVE.search(words) or _SAYS_NEW.search(words):
        return bool(_SAYS_CUMULATIVE.search(words))
    values = pd.DataFrame(grid)
    shape = counting_of(values)
    # "Total" may mean over time or over ages, so it counts only if the values bear it out.
    if shape == "daily" or not (values.ffill().diff() > 0).any(axis=None):
        return False
    is_long = weeks.is_daily or weeks.count > _WEEKS_TO_TELL
    if "total" in words or (shape == "cumulative" and is_long):
        say = messages.note if "total" in words else messages.warn
        say(
            f"{target} keeps rising, so it was read as a running total; if not, give --counts daily"
        )
        return True
    if len(values) >= _WEEKS_TO_TELL // 2 and not (values.diff() < 0).any(axis=None):
        messages.warn(f"{target} never falls: if it is a running total, give --counts cumulative")
    return False


def _origin(header: str, is_cumulative: bool) -> str:
    where = f"the column {header}" if header not in ("", "cumulative") else "the table's cells"
    return f"the running totals in {where}" if is_cumulative else where


def _details(weeks: Weeks, frame: pd.DataFrame, vintages: int) -> list[str]:
    details = []
    if weeks.is_daily:
        ending = f" that end on {frame.index[0].day_name()}s" if weeks.is_dated else ""
        details.append(f"Days were summed to weeks{ending}.")
    if vintages > 1:
        details.append(f"There are {vintages:,} vintages.")
    return details


def _inspect(sources: Sequence[Source], hints: Hints, region: str | None) -> Inspection:
    messages = Messages()
    found = read_weekly(sources, None, None, None, hints, messages)
    first = found[0].reading
    if region is not None:
        place = find_place(region, dict.fromkeys(first.places), first.files)
        found = [counts.of_places([place]) for counts in found if place in counts.frame]
    origins = {name: text for counts in found for name, text in counts.reading.columns.items()}
    return Inspection(
        replace(first, columns=origins, messages=messages),
        {counts.target: counts.frame for counts in found},
        [warning for counts in found for warning in counts.warnings()],
    )


TABLE_KIND = TableKind("weekly", _inspect, is_general=True)
