"""The one reader of tables: finds the header, then gives columns as text, numbers or dates."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NoReturn

import numpy as np
import pandas as pd

from pandemic_scope.data import spelling
from pandemic_scope.data.cells import Rows, frame_rows, readings
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Source as Source
from pandemic_scope.data.sources import name_of, with_index_as_columns
from pandemic_scope.errors import UserError, suggestion

# These stand among a layout's columns for a header that is a run of dates, and for any header.
DATE_HEADERS = "for each date"
NAMES_ABOVE_NUMBERS = "of numbers under a name"
_HEADER_WITHIN_LINES = 50
_MANY_COLUMNS = 300


class NoSuchColumnError(UserError):
    """The file is a table, but not of the kind that was asked for."""


@dataclass(frozen=True)
class Layout:
    """The header that a reader looks for. Headers go through ``column_key``, then ``aliases``."""

    required: Sequence[str]  # an entry such as "date|day" asks for any one of its names
    aliases: Mapping[str, str] = field(default_factory=dict)
    optional: Collection[str] | None = None  # if given, all other columns are dropped unread

    @property
    def names(self) -> set[str]:
        return {name for need in self.required for name in need.split("|")} | {
            *(self.optional or ())
        }


@dataclass(frozen=True)
class Table:
    """Cells as text, indexed by their line in the file, so that errors can point at them."""

    path: Path
    cells: pd.DataFrame
    delimiter: str
    headers: Mapping[str, str]  # each column's header as it was written
    hints: Hints | None = None  # None where the user has no flags to give
    messages: Messages = field(default_factory=Messages)

    def first_of(self, names: Iterable[str]) -> str | None:
        """The first of these columns that the table has; one that the user mapped comes first."""
        present = [name for name in names if name in self.cells]
        mapped = [name for name in present if self.hints and name in self.hints.columns]
        return next(iter(mapped or present), None)

    def refuse(self, column: str, bad: pd.Series, problem: str) -> None:
        """Raise, naming the first of the ``bad`` rows, if there are any."""
        if bad.any():
            self.fail(column, bad.idxmax(), problem, others=int(bad.sum()) - 1)

    def fail(self, column: str, line: int, problem: str, others: int = 0) -> NoReturn:
        value = self.cells.at[line, column]
        shown = repr(value[:60]) if value else "an empty cell"
        more = f" (and {others} more)" if others else ""
        raise UserError(f"{self.path}, line {line}, column {column}: {shown} {problem}{more}")

    def numbers(
        self, columns: Sequence[str], *, counts: Sequence[str] = (), missing: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The columns as floats, with NaN for empty cells and for the publisher's ``missing``.

        One decimal mark holds for the whole table. Where both marks fit, as in ``1.234``, the
        reading that makes ``counts`` whole wins; failing that, commas between the cells imply a
        decimal point, and anything else is refused.
        """
        # Each distinct spelling is read once, which is what makes a thousand columns quick.
        codes, spellings = pd.factorize(self.cells[list(columns)].to_numpy(object).ravel())
        text = pd.Series(spellings, dtype=str)

        def as_grid(values: pd.Series) -> pd.DataFrame:
            grid = values.to_numpy()[codes].reshape(len(self.cells), len(columns))
            return pd.DataFrame(grid, self.cells.index, list(columns))

        def refuse(bad: pd.Series, problem: str) -> None:
            column = as_grid(bad).any().idxmax()
            self.refuse(column, as_grid(bad)[column], problem)

        filled = ~spelling.is_missing(text) & ~text.str.lower().isin(missing)
        marks = (self.hints and self.hints.decimal) or ".,"
        options = [spelling.to_number(text, mark) for mark in marks]
        fitting = [read for read in options if not (read.isna() & filled).any()]
        if not fitting:
            unread = min((read.isna() & filled for read in options), key=lambda bad: bad.sum())
            refuse(unread, "is not a number")
        if len(fitting) == 1 or fitting[0].equals(fitting[1]):
            return as_grid(fitting[0])
        whole = [
            read for read in fitting if not (as_grid(read)[list(counts)] % 1 > 0).any(axis=None)
        ]
        if len(whole) != 1 and self.delimiter != ",":
            advice = "write it without a thousands separator, or with a fourth decimal"
            advice = "give the decimal mark with --decimal" if self.hints else advice
            refuse((fitting[0] != fitting[1]) & filled, f"could be thousands or decimals: {advice}")
        return as_grid(whole[0] if len(whole) == 1 else fitting[0])

    def dates(self, column: str) -> pd.Series:
        """The column as dates. Day and month are told apart by which order fits every row."""
        text = self.cells[column].drop_duplicates()
        options = spelling.date_readings(text, self.hints.date_order if self.hints else None)
        fitting = [read for read in options if read.notna().all()]
        if not fitting:
            closest = min(options, key=lambda read: read.isna().sum())
            self.refuse(column, closest.isna(), "is not a date")
        # Of several orders that fit, only the right one gives a row a day, or at least a week.
        daily = [read for read in fitting if (read.max() - read.min()).days < len(read)]
        weekly = [read for read in fitting if read.sort_values().diff().dt.days.median() <= 7]
        first, *others = daily or weekly or fitting
        advice = "give --date-order dmy, mdy or ymd" if self.hints else "write it as YYYY-MM-DD"
        for other in others:
            self.refuse(column, other != first, f"can be read as two dates: {advice}")
        return self.cells[column].map(first.set_axis(text)).astype("datetime64[s]")

    def dated_columns(self) -> pd.Series:
        """The date of each column that has one for its header."""
        text = {name: raw for name, raw in self.headers.items() if spelling.looks_like_date(raw)}
        cells = pd.DataFrame({"date": list(text.values())}, dtype=str)
        try:
            dates = Table(self.path, cells, self.delimiter, {}, self.hints).dates("date")
        except UserError as error:
            problem = str(error).partition(", column date: ")[2]
            raise UserError(f"{self.path}, in the header: {problem}") from None
        return dates.set_axis(list(text))


def column_key(header: str) -> str:
    """``New Cases``, ``new-cases`` and ``newCases`` all become ``new_cases``."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", header)
    return re.sub(r"[\W_]+", "_", words.casefold()).strip("_")


def read_table(
    source: Source, *layouts: Layout, hints: Hints | None = None, messages: Messages | None = None
) -> Table:
    """Read a table whose header fits one of the ``layouts``, skipping any title above it."""
    path = name_of(source)
    messages = messages or Messages()
    if isinstance(source, pd.DataFrame):
        ways = iter([(",", frame_rows(with_index_as_columns(source)))])
    else:
        ways = readings(source, hints or Hints(), messages)
    mapped = _mapped_headers(layouts, hints)
    closest: tuple[int, int, list[str], list[str]] = (-len(mapped) - 1, 0, [], [])
    for delimiter, rows in ways:
        top = [item for item in itertools.islice(rows, _HEADER_WITHIN_LINES + 1) if any(item[1])]
        for position, (line, row) in enumerate(top):
            below = top[position + 1 :]
            for layout in layouts:
                header = _header(row, layout, mapped)
                missing = _missing(row, below[0][1] if below else [], header, layout, mapped)
                if not missing:
                    body = itertools.chain(below, rows)
                    table = _table(path, row, header, body, delimiter, hints)
                    return replace(table, messages=messages)
                found = len(layout.required) - len(missing)
                if (found, -line) > closest[:2]:
                    closest = (found, -line, missing, row)
    if not closest[3]:
        raise UserError(f"{path} is empty")
    wanted = ", ".join(" or ".join(need.split("|")[:3]) for need in closest[2])
    advice = ". Name a column with --column NAME=HEADER" if hints else ""
    shown = ", ".join(closest[3])[:200]
    raise NoSuchColumnError(f"{path} has no column {wanted}; its header is {shown!r}{advice}")


def read_headerless(path: Path, columns: Sequence[str]) -> Table:
    """Read a file that a publisher ships without a header."""
    for delimiter, rows in readings(path, Hints()):
        top = list(itertools.islice(rows, _HEADER_WITHIN_LINES))
        if any(len(row) > 1 for _, row in top):
            return _table(
                path, list(columns), list(columns), itertools.chain(top, rows), delimiter, None
            )
    raise UserError(f"{path} has no rows of {', '.join(columns)}")


def _mapped_headers(layouts: Sequence[Layout], hints: Hints | None) -> dict[str, str]:
    columns = hints.columns if hints else {}
    known = set().union(*(layout.names for layout in layouts)) - {DATE_HEADERS}
    if all(layout.optional is not None for layout in layouts):
        for name in columns.keys() - known:
            hint = suggestion(name, known) or f" The names are {', '.join(sorted(known))}."
            raise UserError(f"--column: {name!r} is not a column that is read here.{hint}")
    return {column_key(header): name for name, header in columns.items()}


def _header(row: list[str], layout: Layout, mapped: Mapping[str, str]) -> list[str]:
    """Each column's name, which is empty for those that are dropped."""
    known, is_wide = layout.names, DATE_HEADERS in layout.required
    by_letters = {name.replace("_", ""): name for name in known} | {
        alias.replace("_", ""): name for alias, name in layout.aliases.items()
    }
    names = []
    for raw in row:
        key = column_key(raw)
        name = by_letters.get(key.replace("_", ""), key)
        is_wanted = layout.optional is None or name in known
        is_wanted = is_wanted or (is_wide and spelling.looks_like_date(raw))
        names.append(mapped.get(key, name if is_wanted and name not in mapped.values() else ""))
    return names


def _missing(
    row: list[str], below: list[str], header: list[str], layout: Layout, mapped: Mapping[str, str]
) -> list[str]:
    present = set(header)
    if DATE_HEADERS in layout.required and sum(map(spelling.looks_like_date, row)) > 1:
        present.add(DATE_HEADERS)
    if NAMES_ABOVE_NUMBERS in layout.required and len(row) == len(below):
        is_unsplit = any(re.search("[;\t|]", cell) for cell in row + below)
        if (
            any(map(spelling.looks_like_value, below))
            and not any(map(spelling.looks_like_value, row))
            and not is_unsplit
        ):
            present.add(NAMES_ABOVE_NUMBERS)
    unmapped = [key for key, name in mapped.items() if name not in present]
    return unmapped or [need for need in layout.required if not set(need.split("|")) & present]


def _table(
    path: Path, raw: list[str], header: list[str], rows: Rows, delimiter: str, hints: Hints | None
) -> Table:
    kept = [position for position, name in enumerate(header) if name]
    names = [header[position] for position in kept]
    for name, times in Counter(names).items():
        if times > 1:
            raise UserError(f"{path} has two columns for {name}")
    width = max(position for position, text in enumerate(raw, start=1) if text)
    body = {}
    for line, row in rows:
        if any(row[width:]):
            raise UserError(
                f"{path}, line {line}: {len(row)} cells under a header of {width}; "
                "put quotes round any value that holds the separator"
            )
        if any(row) and row != ["```"]:  # the fence that comes along with pasted text
            row += [""] * (width - len(row))
            body[line] = [row[position] for position in kept]
    if not body:
        raise UserError(f"{path} has a header but no rows")
    kind = (
        str if len(names) < _MANY_COLUMNS else object
    )  # one block of objects is far quicker to make
    frame = pd.DataFrame(list(body.values()), np.fromiter(body, int), names, dtype=kind)
    return Table(path, frame, delimiter, {header[p]: raw[p] for p in kept}, hints)
