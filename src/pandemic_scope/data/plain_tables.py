"""Tables whose columns are the user's own: states by time, and indicators by country."""

import re
from collections.abc import Sequence

import pandas as pd

from pandemic_scope.data import spelling
from pandemic_scope.data.country_names import country_code
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Source
from pandemic_scope.data.table import NAMES_ABOVE_NUMBERS, Layout, Table, column_key, read_table
from pandemic_scope.errors import UserError, suggestion

_FIGURES = re.compile(r"\W*\d[\d\WeE]*")
_CELLS_JUDGED = 1000
_TIMES = ["t", "time", "date", "day", "step", "k"]
_PLACES = ["country_code", "code", "iso_code", "iso3", "country", "country_name"]


def numeric_columns(table: Table, besides: Sequence[str | None]) -> list[str]:
    """The columns that are meant as numbers. A cell that cannot be read as one is refused later."""
    found = []
    for name in table.cells.columns.difference([c for c in besides if c], sort=False):
        filled = table.cells[name][~spelling.is_missing(table.cells[name])].head(_CELLS_JUDGED)
        if (
            sum(
                bool(_FIGURES.fullmatch(cell)) and not spelling.looks_like_date(cell)
                for cell in filled
            )
            > len(filled) / 4
        ):
            found.append(name)
        else:
            header = table.headers[name]
            table.messages.note(f"{table.path}: column {header} has no numbers, and was not used")
    return found


def read_states(
    source: Source,
    states: Sequence[str],
    inputs: Sequence[str],
    hints: Hints,
    messages: Messages | None = None,
) -> tuple[pd.DataFrame, list[str], bool]:
    """The states and inputs by time, the inputs' names, and whether the file gives the time.

    With no ``states`` named, every other column of numbers is one.
    """
    table = read_table(
        source, Layout([NAMES_ABOVE_NUMBERS], DATE_ALIASES), hints=hints, messages=messages
    )
    time = table.first_of(_TIMES)
    for name in [*states, *inputs]:
        if column_key(name) not in table.cells:
            raise UserError(
                f"{table.path} has no column {name}.{suggestion(name, table.headers.values())}"
            )
    given = [column_key(name) for name in inputs]
    own = [column_key(name) for name in states] or numeric_columns(table, [time, *given])
    if not own or set(own) & set(given):
        raise UserError(
            f"{table.path} needs a column of numbers for each state, apart from the inputs"
        )
    is_dated = time is not None and table.cells[time].map(spelling.looks_like_date).all()
    values = table.numbers(
        list(dict.fromkeys([*own, *given, *([time] if time and not is_dated else [])]))
    )
    for column in values:
        table.refuse(column, ~(values[column].abs() < 1e15), "must be a number under 1e15")
    if time is None:
        times = pd.Series(range(len(values)), values.index)
    else:
        times = (table.dates(time) - table.dates(time).min()).dt.days if is_dated else values[time]
        table.refuse(time, times.duplicated(), "appears twice")
    frame = (
        values[list(dict.fromkeys(own + given))].set_axis(pd.Index(times, name="t")).sort_index()
    )
    return (
        frame.rename(columns=table.headers),
        [table.headers[name] for name in given],
        time is not None,
    )


def read_indicators(source: Source, hints: Hints | None = None) -> pd.DataFrame:
    """Numbers that describe each country, with gaps: three-letter codes by indicators."""
    table = read_table(source, Layout(["|".join(_PLACES)]), hints=hints)
    place = table.first_of(_PLACES) or ""
    codes = table.cells[place].map(lambda name: country_code(name) or name.upper())
    table.refuse(place, codes == "", "must name a country")
    table.refuse(place, codes.duplicated(), "appears twice")
    columns = numeric_columns(table, _PLACES)
    if not columns:
        raise UserError(f"{table.path} has no column of numbers")
    return table.numbers(columns).set_axis(list(codes)).rename(columns=table.headers)
