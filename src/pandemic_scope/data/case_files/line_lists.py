"""Line lists: a row for each patient, which are counted by day."""

import re

import numpy as np
import pandas as pd

from pandemic_scope.data import spelling
from pandemic_scope.data.case_files import headers
from pandemic_scope.data.case_files.rows import Rows, read_places, sort_key
from pandemic_scope.data.dating import ANY_DATE, date_column, row_dates
from pandemic_scope.data.days import Day, in_words
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.periods import day_numbers, period_of
from pandemic_scope.data.sources import Source
from pandemic_scope.data.table import Table
from pandemic_scope.errors import UserError

_DIED = r"(?i)dead|death|died|deceased|fatal|expired"
_YES = r"(?i)y|yes|true|1(\.0)?"
_FLAG = r"(?i)|y|yes|true|n|no|false|[01](\.0)?|unknown|missing|na"
_DAYS_OF_DEATHS_ONLY = 3
_IDS_COMPARED = 2_000_000  # all of them would take a gigabyte at the limit of size


def is_line_list(table: Table, hints: Hints) -> bool:
    if hints.counting == "rows" or headers.RKI_COUNTS["cases"] in table.cells:
        return True
    counts = [*headers.FORMS["cases"], *headers.FORMS["deaths"], *headers.VALUES]
    counts = [name for name in counts if name in table.cells]
    if not all(_are_flags(table, name) for name in counts):
        return False
    has = set(table.cells).intersection
    if set(counts) - {"deaths"}:  # a column of ones, as in a list that is meant to be summed
        is_ones = all(set(table.distinct(name)[1]) == {"1"} for name in counts if name != "deaths")
        return is_ones and bool(has(["case_id"]) or has_several_rows_a_day(table))
    if has(["case_id"]) or (has(["death_date"]) and _case_dates(table)):
        return True
    if has(["outcome"]) and has(["id", *headers.CASE_DATES]) and not counts:
        return True
    is_of_patients = has(["outcome"]) or (has(["id"]) and has(headers.GROUPS))
    # Otherwise a column that was not understood may be the count.
    is_likely = has(["id", "death_date", *headers.CASE_DATES]) and not table.unread and not counts
    return bool(is_of_patients or is_likely) and has_several_rows_a_day(table)


def has_several_rows_a_day(table: Table) -> bool:
    """Whether days have uneven numbers of rows, as patients give and a table of places does not."""
    column = next(iter(_case_dates(table)), "death_date")
    rows_by_day = np.bincount(table.distinct(column)[0])
    return bool(np.bincount(rows_by_day).max() < 0.8 * len(rows_by_day))


def count_rows(table: Table, source: Source, hints: Hints, spellings: dict[str, str]) -> list[Rows]:
    _warn_of_repeated_patients(table)
    events = _rki_events(table) if headers.RKI_COUNTS["cases"] in table.cells else _events(table)
    events = {series: event for series, event in events.items() if len(event[1])}
    if not events:
        raise UserError(f"no row of {table.path} has a date")
    every = pd.concat([days for _, days, _ in events.values()])
    _warn_of_late_deaths(table, {series: days.max() for series, (_, days, _) in events.items()})
    places, place_of_row = read_places(table, spellings, None, with_groups=False)
    places.frame["top"] = places.frame["top"].replace(
        "", "Unknown" if len(places.frame) > 1 else ""
    )
    found = []
    for series, (origin, days, weights) in events.items():
        place, day = place_of_row[table.cells.index.get_indexer(days.index)], day_numbers(days)
        _, first, cell = np.unique(sort_key(place, day), return_index=True, return_inverse=True)
        found.append(
            Rows(
                series,
                origin,
                source,
                str(table.path),
                places,
                place[first],
                day[first],
                days.index.to_numpy()[first],
                has_dates=days.dtype.kind == "M",
                new=np.bincount(cell, weights).astype(float),
                zero_days=_report_days(every),
                is_of_patients=True,
            )
        )
    return found


# What a series is from, the day of each row that counts, and what each counts for if not 1.
_Event = tuple[str, pd.Series, np.ndarray | None]


def _events(table: Table) -> dict[str, _Event]:
    events: dict[str, _Event] = {}
    column = _best_case_date(table)
    if column:
        days = _days(table, column, "cases")
        events["cases"] = (f"the rows, one for each, by {table.headers[column]}", days, None)
    has_died = _has_died(table)
    if "death_date" in table.cells:
        dead = _is_dated(table, "death_date") | (has_died if has_died is not None else not column)
        column = "death_date"
    elif has_died is None or not column:
        return events
    else:
        dead = has_died
        if "outcome_date" in table.cells:
            column = "outcome_date"
        elif dead.any():
            table.messages.warn(
                f"{table.path} has no dates of death, so deaths are counted by"
                f" {table.headers[column]}, which is too early"
            )
    if dead.any():
        days = _days(table.only(dead), column, "deaths")
        events["deaths"] = (f"the rows of those who died, by {table.headers[column]}", days, None)
    return events


def _rki_events(table: Table) -> dict[str, _Event]:
    days, events = row_dates(table), {}
    for series, column in headers.RKI_COUNTS.items():
        if column in table.cells:
            counts = table.numbers([column], counts=[column])[column].fillna(0)
            if (mark := headers.RKI_MARKS[series]) in table.cells:
                counts = counts.where(table.cells[mark] != "-1", 0)
            origin = f"the sum of {table.headers[column]} by {table.headers[date_column(table)]}"
            events[series] = (origin, days, counts.to_numpy())
    return dict(events)


def _case_dates(table: Table) -> list[str]:
    return [name for name in [*headers.CASE_DATES, *ANY_DATE.split("|")] if name in table.cells]


def _best_case_date(table: Table) -> str | None:
    """The one that the user named, or the fullest; of equals, the earliest event."""
    names = _case_dates(table)
    if not names:
        return None
    mapped = [name for name in names if table.hints and name in table.hints.columns]
    return max(mapped or names, key=lambda name: _is_dated(table, name).sum())


def _is_dated(table: Table, column: str) -> np.ndarray:
    codes, texts = table.distinct(column)
    return ~(spelling.is_missing(texts) | (texts.str.lower() == "unknown")).to_numpy()[codes]


def _days(table: Table, column: str, series: str) -> pd.Series:
    is_dated = _is_dated(table, column)
    if not is_dated.all():
        table.messages.warn(
            f"{table.path}: {np.sum(~is_dated):,} of {len(is_dated):,} {series} have no"
            f" {table.headers[column]}, and were not counted. The first is on line"
            f" {table.cells.index[is_dated.argmin()]}"
        )
    return row_dates(table.only(is_dated), column=column) if is_dated.any() else pd.Series()


def _are_flags(table: Table, column: str) -> bool:
    return bool(table.distinct(column)[1].str.fullmatch(_FLAG).all())


def _has_died(table: Table) -> np.ndarray | None:
    for column in ("outcome", "deaths", "status"):
        if column in table.cells:
            codes, texts = table.distinct(column)
            has_died = texts.str.match(_DIED)
            if re.search(_DIED, table.headers[column]):
                has_died |= texts.str.fullmatch(_YES)
            if has_died.any() or column != "status":
                return has_died.to_numpy()[codes]
    return None


def _report_days(days: pd.Series) -> np.ndarray:
    """Every day, unless patients are dated only by week or by month."""
    numbers = np.unique(day_numbers(days))
    if len(numbers) > 3 and period_of(days) == "monthly":
        return numbers
    is_weekly = len(numbers) > 3 and not (np.diff(numbers) % 7).any()
    return np.arange(numbers[0], numbers[-1] + 1, 7 if is_weekly else 1)


def _warn_of_repeated_patients(table: Table) -> None:
    if "case_id" in table.cells:
        ids = table.cells["case_id"].head(_IDS_COMPARED)
        if (is_repeat := ids.duplicated() & (ids != "")).any():
            table.messages.warn(
                f"{table.path}: rows repeat a {table.headers['case_id']},"
                f" and each was counted. The first is line {is_repeat.idxmax()}"
            )


def _warn_of_late_deaths(table: Table, last: dict[str, Day]) -> None:
    if len(last) < 2:
        return
    last_case, last_death = day_numbers(pd.Series([last["cases"], last["deaths"]]))
    if last_death - last_case >= _DAYS_OF_DEATHS_ONLY:
        until = in_words(last["cases"]).removeprefix("day ")
        table.messages.warn(
            f"{table.path} has deaths for {last_death - last_case} days after its last case, and"
            f" those days count as having no new case. If cases were only listed up to then, give"
            f" --until {until}"
        )
