"""Find which columns of a table hold its dates, its places and its values."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pandemic_scope.data import spelling
from pandemic_scope.data.case_files.headers import recognise
from pandemic_scope.data.dating import ANY_DATE, DATE_PARTS, date_column
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Source
from pandemic_scope.data.table import (
    DATE_HEADERS,
    NAMES_ABOVE_NUMBERS,
    Layout,
    NoSuchColumnError,
    Table,
    column_key,
    read_table,
)
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.weekly.places import NAMES, PLACES

_DATES = ["target_end_date", "truth_date", *DATE_ALIASES]
_VINTAGES = ["issue", "issue_date", "vintage"]
_TARGETS = ["indicator", "disease", "pathogen", "signal"]
# Numbers that describe a place or a date, and are not to be forecast.
_NOT_VALUES = re.compile(
    r"pop|population|pop_data\d+|lat|long?|latitude|longitude|index|unnamed_\d+|horizon|season|age"
)
_CODES = re.compile(r"uid|code3|zip|(.*_)?(id|code)")
_GENERIC = "observation|oracle_value|value|counts?"
_CASES = "(cases|confirmed|confirmed_cases|infected|infections)"
_NEW, _TOTAL = "((new|daily|weekly)_)", "((total|cumulative|cum)_)"
# Of several columns of numbers, the first that one of these matches is forecast.
_PREFERRED = [
    _GENERIC,
    *(
        prefix + measure
        for measure in ("(admissions|hospitali[sz]ations)", _CASES, "deaths")
        for prefix in (_NEW, "", _TOTAL)
    ),
    "all_inf|inf_all|ilitotal|incidence|rate",
]
_MOST_TARGETS = 4
_ROWS_JUDGED = 200


def open_table(source: Source, hints: Hints, messages: Messages) -> Table:
    """With its dates under a name that ``row_dates`` knows, unless they head the columns."""
    for name in hints.columns:
        known = ["date", "location", "value", "target", "as_of"]
        is_value = any(re.fullmatch(pattern, name) for pattern in _PREFERRED)
        if not (is_value or name in [*known, *ANY_DATE.split("|"), *DATE_PARTS, *PLACES, *NAMES]):
            raise UserError(f"--column: {name!r} is not read here. The names: {', '.join(known)}")
    # As aliases, the names also match when run together, as in countryname.
    dated = Layout(["|".join([ANY_DATE, *_DATES])], {name: name for name in PLACES})
    try:
        table = read_table(source, dated, hints=hints, messages=messages)
    except NoSuchColumnError as no_dates:
        undated = Layout([DATE_HEADERS]), Layout([NAMES_ABOVE_NUMBERS])
        try:
            table = read_table(source, *undated, hints=hints, messages=messages)
        except NoSuchColumnError:
            raise no_dates from None
        if has_dates_across(table):
            return table
        found = [name for name in table.cells if name != "as_of" and _holds_dates(table, name)]
        if len(found) != 1:
            raise
        return _renamed(table, found[0], "date")
    for name, others in (("date", _DATES), ("as_of", _VINTAGES), ("target", _TARGETS)):
        if name not in table.cells and (other := table.first_of(others)):
            table = _renamed(table, other, name)
    return table


def has_dates_across(table: Table) -> bool:
    is_dated = date_column(table) in table.cells
    return not is_dated and sum(map(spelling.looks_like_date, table.headers.values())) > 1


def _holds_dates(table: Table, column: str) -> bool:
    cells = table.cells[column].head(20)
    is_week = cells.str.fullmatch(r"(?i)\d{4}\W?W\d\d?")
    return bool((is_week | cells.map(spelling.looks_like_date)).mean() > 0.5)


def _renamed(table: Table, old: str, new: str) -> Table:
    headers = {new if name == old else name: text for name, text in table.headers.items()}
    return replace(table, cells=table.cells.rename(columns={old: new}), headers=headers)


def other_columns(table: Table) -> tuple[list[str], list[str]]:
    """The columns of numbers, and those of text or codes, but for dates, places and targets."""
    taken = {*ANY_DATE.split("|"), *DATE_PARTS, *_DATES, *PLACES, *NAMES, "target", "as_of"}
    names = [name for name in table.cells if name not in taken]
    rows = np.unique(np.linspace(0, len(table.cells) - 1, _ROWS_JUDGED).astype(int))
    codes, texts = pd.factorize(table.cells.iloc[rows][names].to_numpy(object).ravel())
    texts = pd.Series(texts, dtype=str)
    is_date = texts.map(spelling.looks_like_date).astype(bool)
    is_number = texts.map(spelling.looks_like_value).astype(bool) & ~is_date
    is_text = ~is_number & ~is_date & ~spelling.is_missing(texts)

    def tally(is_kind: pd.Series) -> np.ndarray:
        return is_kind.to_numpy()[codes].reshape(len(rows), len(names)).sum(axis=0)

    is_by_state = np.mean([len(name) == 2 for name in names] or 0) > 0.5  # then ID is Idaho
    numeric, textual = [], []
    for name, numbers, dates, words in zip(
        names, *map(tally, (is_number, is_date, is_text)), strict=True
    ):
        # A stray word among numbers is refused later, with its line.
        if words > 3 * numbers or (_CODES.fullmatch(name) and not is_by_state):
            textual.append(name)
        elif not dates > numbers and not _NOT_VALUES.fullmatch(name):
            numeric.append(name)
    return numeric, textual


def preferred_value(table: Table, numeric: Sequence[str]) -> str | None:
    mapped = table.hints.columns if table.hints else {}
    for names in ([name for name in table.cells if name in mapped], numeric):
        for pattern in _PREFERRED:
            for name in names:
                if re.fullmatch(pattern, name) or re.fullmatch(pattern, recognise(name) or ""):
                    return name
    return None


def value_columns(
    table: Table, numeric: list[str], target: str | None, has_places: bool
) -> list[str]:
    """The columns to forecast. Several are targets if the table has places, and else places."""
    preferred, headers = preferred_value(table, numeric), [table.headers[n] for n in numeric]
    if target is not None and "target" not in table.cells:
        if column_key(target) in numeric:
            return [column_key(target)]
        if named := [name for name in table.cells if table.headers[name] == target]:
            return named
        hint = suggestion(target, headers, 0.8)
        is_generic = preferred is not None and re.fullmatch(_GENERIC, preferred)
        # Beside cases and deaths, an unknown target is a mistake and not a name for the cases.
        if len(numeric) > 1 and (hint or (not is_generic and (has_places or preferred))):
            listed = f" It has {', '.join(headers[:12])}."
            raise UserError(f"--target: {table.path} has no column {target}.{hint or listed}")
    if preferred:
        others = [table.headers[name] for name in numeric if name != preferred]
        if others and not re.fullmatch(_GENERIC, preferred):
            table.messages.note(
                f"{table.headers[preferred]} was read; to forecast another column, such as"
                f" {others[0]}, give it as --target"
            )
        return [preferred]
    if not numeric or _lists_patients(table):
        raise NoSuchColumnError(f"{table.path} has no column of numbers to forecast")
    if has_places and len(numeric) > _MOST_TARGETS:
        raise UserError(
            f"choose a column of {table.path} with --target: {', '.join(headers)[:300]}"
        )
    return numeric


def _lists_patients(table: Table) -> bool:
    keys = [column_key(header) for header in table.headers.values()]
    return any("case_id" in (key, recognise(key)) for key in keys)
