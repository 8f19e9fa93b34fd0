"""The layouts of case data, each brought to one form: ``Rows`` for each series."""

import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from pandemic_scope.data import counting, spelling
from pandemic_scope.data.case_files import columns, headers, line_lists
from pandemic_scope.data.case_files.rows import Rows, read_places, sort_key
from pandemic_scope.data.dating import ANY_DATE, date_column, period_ends, row_dates, without_footer
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.periods import day_numbers, period_of
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.data.table import NoSuchColumnError, Table, read_table
from pandemic_scope.errors import UserError

_IN_FILE_NAME = {"cases": "confirm|case", "deaths": "death|dead", "recoveries": "recover"}
_ROWS_JUDGED = 2_000_000
# Where every place will be refused for its repeated days, how they count is beside the point.
_ANY_COUNTING = Hints("daily")
_EVENT_DATES = [*headers.CASE_DATES, "death_date"]


def read_case_rows(
    sources: Sequence[Source], needed: Sequence[str], hints: Hints, messages: Messages
) -> list[Rows]:
    """Several files may share the series, the places or the days out among them."""
    found: list[Rows] = []
    wide: list[Rows] = []
    spellings: dict[str, str] = {}
    unseen = dict(hints.columns)
    for source in sources:
        table = _read(source, hints, messages, len(sources) > 1)
        unseen = {name: header for name, header in unseen.items() if name not in table.cells}
        if table.first_of([*ANY_DATE.split("|"), *_EVENT_DATES]) is None:
            wide.append(_wide(table, source, hints, spellings))
        elif line_lists.is_line_list(table, hints):
            found += line_lists.count_rows(table, source, hints, spellings)
        else:
            found += _long_by_series(
                table, source, needed if len(sources) == 1 else (), hints, spellings
            )
    files = " and ".join(str(name_of(source)) for source in sources)
    if unseen:
        raise NoSuchColumnError(f"none of {files} has a column {next(iter(unseen.values()))}")
    found += _named(wide, messages)
    if not found:
        raise UserError(f"there is no count in {files}")
    if len({rows.has_dates for rows in found}) > 1:
        raise UserError(f"of {files}, one has dates and another numbers its days")
    return found


def _read(source: Source, hints: Hints, messages: Messages, is_one_of_several: bool) -> Table:
    layouts = [headers.DATED] if hints.counting == "rows" else [headers.LONG, headers.WIDE]
    try:
        return read_table(
            source,
            *layouts,
            hints=hints,
            messages=messages,
            compact=True,
            is_one_of_several=is_one_of_several,
        )
    except NoSuchColumnError as error:
        dated = None
        with suppress(UserError):
            dated = read_table(source, headers.DATED, hints=hints, messages=messages, compact=True)
        if dated is None:
            raise
        raise _no_counts(dated, "cases") from error


def _no_counts(table: Table, series: str) -> NoSuchColumnError:
    new, total, *_ = headers.FORMS[series]
    header = ", ".join([*table.headers.values(), *table.unread])[:200]
    value = table.first_of(name for name in headers.VALUES if name != "cases")
    named = shlex.quote(table.headers[value]) if value and series == "cases" else "HEADER"
    advice = f"Name it with --column {new}={named}, or --column {total}={named} for a running total"
    if series == "cases" and not value and line_lists.has_several_rows_a_day(table):
        advice += ". If each row is a patient, give --counts rows"
    problem = f"{table.path} has no column {new} or {total} or {series}"
    return NoSuchColumnError(f"{problem}; its columns are {header!r}. {advice}")


def _long_by_series(
    table: Table, source: Source, needed: Sequence[str], hints: Hints, spellings: dict[str, str]
) -> list[Rows]:
    if parts := _split_by_indicator(table):
        found = [rows for part in parts for rows in _long(part, source, hints, spellings)]
        return [replace(rows, is_one_indicator=True) for rows in found]
    for series in needed:
        if table.first_of(headers.FORMS[series]) is None:
            raise _no_counts(table, series)
    if table.first_of(name for forms in headers.FORMS.values() for name in forms) is None:
        raise _no_counts(table, "cases")
    return _long(table, source, hints, spellings)


def _split_by_indicator(table: Table) -> list[Table]:
    """If a column names each row's series, a table for each series."""
    values = [name for name in headers.VALUES if name in table.cells]
    counts = [name for forms in headers.FORMS.values() for name in forms if name in table.cells]
    if not values or set(counts) - {"cases"}:
        return []
    for column in (name for name in headers.INDICATORS if name in table.cells):
        codes, labels = table.distinct(column)
        names = [headers.series_named(label) for label in labels]
        parts = []
        for series, (new, total, *others) in headers.FORMS.items():
            name = next((name for name in (total, new, *others) if name in names), None)
            if name is None:
                continue
            label, part = labels.iloc[names.index(name)], table.only(codes == names.index(name))
            # Of two values, the first that gives a name keeps it.
            roles = {
                headers.VALUES[v] + series if headers.VALUES[v] else name: v for v in values[::-1]
            }
            cells = part.cells.drop(columns=values).assign(
                **{role: part.cells[value] for role, value in roles.items()}
            )
            shown = {role: f"{table.headers[value]} ({label})" for role, value in roles.items()}
            parts.append(replace(part, cells=cells, headers={**table.headers, **shown}))
        if parts:
            return parts
    return []


def _long(table: Table, source: Source, hints: Hints, spellings: dict[str, str]) -> list[Rows]:
    column = table.first_of([*ANY_DATE.split("|"), *_EVENT_DATES]) or "date"
    if column not in _EVENT_DATES:
        column = date_column(table)
    table = without_footer(table, column)
    if table.first_of(headers.GROUPS):
        table = _without_undated(table, column)
    dates = row_dates(table, column=column)
    has_dates, distinct = dates.dtype.kind == "M", dates.drop_duplicates()
    day = day_numbers(dates).astype(np.int32)
    del dates  # at the limit of size, each such array is 160 MB
    places, place = read_places(table, spellings, day)
    order = _order(table, place, day)
    place, day = place[order], day[order]
    line = table.cells.index.to_numpy(np.int32)[order]

    found = columns.candidates(table, hints, period_of(distinct))
    names = [name for own in found.values() for name in own]
    values = table.numbers(names, counts=names)
    judged = _rows_to_judge(place, day)
    sample = columns.Sample(values.iloc[order[judged]], place[judged])
    choice = columns.choose(table, hints if len(judged) else _ANY_COUNTING, found, sample)
    if has_dates and any("new" in roles for roles in choice.values()):
        day = _at_month_ends(table, day, distinct)

    is_grouped = any(
        places.frame[name].nunique() > 1 for name in places.frame.filter(headers.GROUPS)
    )
    all_rows = []
    for series, roles in choice.items():
        if "total" in roles:
            table.refuse(roles["total"], values[roles["total"]] < 0, "must be a count of 0 or more")
        if values[list(roles.values())].isna().all(axis=None):
            continue
        shown = {role: table.headers[name] for role, name in roles.items()}
        words = {"new": "new counts in", "total": "running totals in"}
        counts = {role: values[name].to_numpy()[order] for role, name in roles.items()}
        all_rows.append(
            Rows(
                series,
                " and ".join(f"the {words[role]} column {text}" for role, text in shown.items()),
                source,
                str(table.path),
                places,
                place,
                day,
                line,
                has_dates,
                counts.get("new"),
                counts.get("total"),
                headers={"day": table.headers[column], **shown},
                # Tables by age or sex leave out the groups that had no case.
                zero_days=np.unique(day) if is_grouped and "total" not in roles else None,
            )
        )
    return all_rows


def _rows_to_judge(place: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Of sorted rows, the first of places with no day twice. The others mix several series."""
    is_repeat = (place[1:] == place[:-1]) & (day[1:] == day[:-1])
    has_repeats = np.bincount(place[1:][is_repeat], minlength=place[-1] + 1) > 0
    return np.flatnonzero(~has_repeats[place])[:_ROWS_JUDGED].copy()


def _without_undated(table: Table, column: str) -> Table:
    codes, texts = table.distinct(column)
    is_undated = texts.str.upper().isin(["NA", "UNKNOWN"]).to_numpy()[codes]
    if not is_undated.any() or is_undated.all():
        return table
    table.messages.warn(
        f"{table.path}: {is_undated.sum():,} row(s) are of an unknown date, and were not counted."
        f" The first is line {table.cells.index[is_undated.argmax()]}"
    )
    return table.only(~is_undated)


def _order(table: Table, place: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The rows by place and day. Of a count's several versions, only the newest is kept."""
    keys = sort_key(place, day)
    if "as_of" not in table.cells or spelling.is_missing(table.distinct("as_of")[1]).any():
        return np.argsort(keys, kind="stable").astype(np.int32)
    if not pd.Index(keys).has_duplicates:
        return np.argsort(keys, kind="stable").astype(np.int32)
    version = day_numbers(row_dates(table, column="as_of"))
    order = np.lexsort([version, keys])
    keys, version = keys[order], version[order]
    newest = version[np.searchsorted(keys, keys, side="right") - 1]
    if (version != newest).any():
        header = table.headers["as_of"]
        table.messages.note(f"{table.path}: each count is that of its newest {header}")
    return order[version == newest]


def _at_month_ends(table: Table, day: np.ndarray, distinct: pd.Series) -> np.ndarray:
    """A month's new count that is dated on the 1st is that of the month which starts then."""
    if not (distinct.dt.is_month_start.all() and period_of(distinct) == "monthly"):
        return day
    table.messages.note(f"{table.path}: each row was taken for the month that starts on its date")
    starts = distinct.sort_values()
    return day_numbers(period_ends(starts))[np.searchsorted(day_numbers(starts), day)]


def _wide(table: Table, source: Source, hints: Hints, spellings: dict[str, str]) -> Rows:
    """With no series named yet."""
    dates = table.dated_columns().sort_values(kind="stable")
    days = day_numbers(dates).astype(np.int32)
    places, place_of_row = read_places(table, spellings, np.zeros(len(table.cells), int))
    values = table.numbers(list(dates.index), counts=list(dates.index)).to_numpy().ravel()
    place, day = place_of_row.repeat(len(days)), np.tile(days, len(place_of_row))
    order = np.argsort(sort_key(place, day), kind="stable")
    place, day, values = place[order], day[order], values[order]

    judged = _rows_to_judge(place, day)
    kind = (hints if len(judged) else _ANY_COUNTING).counting
    if kind is None and "country_region" in table.cells:  # JHU's
        kind = "cumulative"
    if kind is None:
        shape = counting.Shape.of(values[judged], place[judged])
        kind = counting.counting_of_shapes([shape])
        if kind is None:
            raise counting.ambiguous_counting(table, ["the counts"])
        if kind == "cumulative":
            counting.note_running_totals(table, ["the dated columns"])
    return Rows(
        "",
        f"the {'new counts' if kind == 'daily' else 'running totals'} in {table.path.name}",
        source,
        str(table.path),
        places,
        place,
        day,
        table.cells.index.to_numpy(np.int32).repeat(len(days))[order],
        has_dates=True,
        new=values if kind == "daily" else None,
        total=None if kind == "daily" else values,
        day_headers={
            int(day): table.headers[name] for day, name in zip(days, dates.index, strict=True)
        },
    )


def _named(wide: list[Rows], messages: Messages) -> list[Rows]:
    """A wide file does not say what it counts. Its name does or, failing that, its size."""
    found, unnamed = [], []
    for rows in wide:
        name = name_of(rows.source).name.lower()
        if named := [series for series, words in _IN_FILE_NAME.items() if re.search(words, name)]:
            found.append(replace(rows, series=named[-1]))
        else:
            unnamed.append(rows)
    free = [name for name in ("cases", "deaths") if all(rows.series != name for rows in found)]
    if len(unnamed) > len(free):
        file = unnamed[-1].file
        raise UserError(f"{file} does not say what it counts: put confirmed or deaths in its name")
    unnamed.sort(key=lambda rows: -np.nansum(rows.values))
    for series, rows in zip(free, unnamed, strict=False):
        advice = "put confirmed or deaths in its name to say"
        messages.warn(f"{rows.file} was taken to count {series}; {advice}")
        found.append(replace(rows, series=series))
    return found
