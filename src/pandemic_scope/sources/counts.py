"""An outbreak's counts, one row to a day."""

from pathlib import Path
from typing import Literal

import pandas as pd

from pandemic_scope.errors import UserError
from pandemic_scope.sources.table import Table, frame_as_table, read_table

Counting = Literal["daily", "cumulative"]

_NAMES = {
    "cases": ["cases", "confirmed", "infected", "infections"],
    "deaths": ["deaths", "dead", "deceased"],
    "recoveries": ["recoveries", "recovered"],
}
_PREFIXES = {"": "", "new_": "new_", "daily_": "new_", "total_": "total_", "cumulative_": "total_"}
_ALIASES = {
    prefix + name: standard + series
    for series, names in _NAMES.items()
    for name in names
    for prefix, standard in _PREFIXES.items()
}
_COLUMNS = [f"new_{series}|total_{series}|{series}" for series in _NAMES]
_REQUIRED = ["date|day", *_COLUMNS[:2]]


def read_counts(path: Path, counting: Counting | None = None) -> pd.DataFrame:
    """Daily cases, deaths and, if the file has them, recoveries, in date order.

    A header that starts with ``new_`` or ``total_`` says how its column counts. For the others,
    ``counting`` does, unless a fall from one day to the next shows them to be daily.
    """
    return _daily_counts(read_table(path, _REQUIRED, _ALIASES), counting)


def counts_from_frame(frame: pd.DataFrame, counting: Counting | None = None) -> pd.DataFrame:
    """The same for a frame, whose dates may be in its index."""
    return _daily_counts(frame_as_table(frame, _REQUIRED, _ALIASES), counting)


def _daily_counts(table: Table, counting: Counting | None) -> pd.DataFrame:
    columns = {
        series: found[0]
        for series, names in zip(_NAMES, _COLUMNS, strict=True)
        if (found := [name for name in names.split("|") if name in table.cells])
    }
    values = table.numbers(list(columns.values()), counts=list(columns.values()))
    for column in values:
        table.refuse(column, ~(values[column] >= 0), "must be a count of 0 or more")
    values = values.loc[_lines_by_day(table)]

    unmarked = [column for series, column in columns.items() if column == series]
    if unmarked and counting is None:
        if (values[unmarked].diff() < 0).any().sum() < len(unmarked):
            raise UserError(
                f"{table.path}: {' and '.join(unmarked)} could be daily or cumulative; "
                "say which with --counts daily or --counts cumulative"
            )
        counting = "daily"
    daily = {}
    for series, column in columns.items():
        daily[series] = values[column]
        if column.startswith("total_") or (column in unmarked and counting == "cumulative"):
            daily[series] = values[column].diff().fillna(values[column])
            table.refuse(column, daily[series] < 0, "is below the day before, in a running total")
    return pd.DataFrame(daily).reset_index(drop=True)


def _lines_by_day(table: Table) -> pd.Index:
    column = "date" if "date" in table.cells else "day"
    if table.cells[column].str.fullmatch(r"-?\d{1,5}(\.0+)?").all():
        days = table.cells[column].astype(float)
    else:
        dates = table.dates(column)
        days = (dates - dates.min()).dt.days
    steps = days.sort_values(kind="stable").diff()
    table.refuse(column, steps == 0, "appears twice")
    table.refuse(column, steps > 1, "follows a gap: give a row for every day")
    return steps.index
