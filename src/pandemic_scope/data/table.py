"""The one reader of tables: gives a file's columns as text, numbers or dates."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NoReturn, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pandemic_scope.data import spelling
from pandemic_scope.data.cells import readings
from pandemic_scope.data.headers import (
    DATE_HEADERS,
    HEADER_WITHIN_LINES,
    NAMES_ABOVE_NUMBERS,
    Header,
    Layout,
    NoSuchColumnError,
    column_key,
    find_header,
)
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.periods import period_of
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.errors import UserError, suggestion

__all__ = [
    "DATE_HEADERS",
    "NAMES_ABOVE_NUMBERS",
    "Layout",
    "NoSuchColumnError",
    "Source",
    "Table",
    "column_key",
    "read_headerless",
    "read_table",
]

_MANY_COLUMNS = 300


@dataclass(frozen=True)
class Table:
    """Cells as text, indexed by their line in the file, so that errors can point at them."""

    path: Path
    cells: pd.DataFrame
    delimiter: str
    headers: Mapping[str, str]  # each column's header as it was written
    hints: Hints | None = None  # None where the user has no flags to give
    messages: Messages = field(default_factory=Messages)
    unread: Sequence[str] = ()  # the headers of the columns that were dropped

    def first_of(self, names: Iterable[str]) -> str | None:
        """The first of these columns that the table has; one that the user mapped comes first."""
        present = [name for name in names if name in self.cells]
        mapped = [name for name in present if self.hints and name in self.hints.columns]
        return next(iter(mapped or present), None)

    def only(self, rows: pd.Series | np.ndarray) -> Self:
        return self if rows.all() else replace(self, cells=self.cells[rows])

    def distinct(self, column: str) -> tuple[np.ndarray, pd.Series]:
        """Each row's position among the column's distinct texts, and those by their first line."""
        codes, texts = pd.factorize(self.cells[column])
        codes = codes.astype(np.int32)
        # Texts are numbered as they appear, so the running maximum steps up at each new one.
        first = np.searchsorted(np.maximum.accumulate(codes), np.arange(len(texts), dtype=np.int32))
        return codes, pd.Series(texts.astype(str), self.cells.index[first])

    def refuse(self, column: str, bad: pd.Series, problem: str) -> None:
        """Raise, naming the first of the ``bad`` rows, if there are any."""
        if bad.any():
            self.fail(column, bad.idxmax(), problem, others=int(bad.sum()) - 1)

    def fail(self, column: str, line: int, problem: str, others: int = 0) -> NoReturn:
        value = self.cells.at[line, column]
        shown = repr(value[:60]) if value else "an empty cell"
        more = f" (and {others} more)" if others else ""
        header = self.headers.get(column, column)
        raise UserError(f"{self.path}, line {line}, column {header}: {shown} {problem}{more}")

    def numbers(
        self, columns: Sequence[str], *, counts: Sequence[str] = (), missing: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The columns as floats, with NaN for empty cells and for the publisher's ``missing``.

        One decimal mark holds for the whole table. Where both marks fit, as in ``1.234``, the
        reading that makes ``counts`` whole wins; failing that, commas between the cells imply a
        decimal point, and anything else is refused.
        """
        codes, text = self._spellings(columns)

        def as_grid(values: pd.Series) -> pd.DataFrame:
            grid = values.to_numpy()[codes].T
            return pd.DataFrame(grid, self.cells.index, list(columns), copy=False)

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
        whole = [read for read in fitting if not as_grid(read % 1 > 0)[list(counts)].any(axis=None)]
        if len(whole) != 1 and self.delimiter != ",":
            advice = "write it without a thousands separator, or with a fourth decimal"
            advice = "give the decimal mark with --decimal" if self.hints else advice
            refuse((fitting[0] != fitting[1]) & filled, f"could be thousands or decimals: {advice}")
        return as_grid(whole[0] if len(whole) == 1 else fitting[0])

    def _spellings(self, columns: Sequence[str]) -> tuple[np.ndarray, pd.Series]:
        """Positions, by column and row, among the texts. Reading each text once is far quicker."""
        shape = (len(columns), len(self.cells))
        if not 0 < len(columns) < _MANY_COLUMNS / 10:
            codes, spellings = pd.factorize(self.cells[list(columns)].to_numpy(object).T.ravel())
            return codes.reshape(shape), pd.Series(spellings, dtype=str)
        codes = np.empty(shape, np.int32)
        texts: list[pd.Series] = []
        for position, column in enumerate(columns):
            own_codes, own_texts = self.distinct(column)
            codes[position] = own_codes + sum(map(len, texts))
            texts.append(own_texts)
        return codes, pd.concat(texts, ignore_index=True)

    def dates(self, column: str) -> pd.Series:
        """The column as dates. Day and month are told apart by which order fits every row."""
        codes, text = self.distinct(column)
        options = spelling.date_readings(text, self.hints.date_order if self.hints else None)
        fitting = [read for read in options if read.notna().all()]
        if not fitting:
            closest = min(options, key=lambda read: read.isna().sum())
            self.refuse(column, closest.isna(), "is not a date")
        first, *others = _most_regular(fitting)
        advice = "give --date-order dmy, mdy or ymd" if self.hints else "write it as YYYY-MM-DD"
        for other in others:
            self.refuse(column, other != first, f"can be read as two dates: {advice}")
        if (first.dt.day > 1).any() and any((read.dt.day == 1).all() for read in fitting):
            self.messages.warn(
                f"{self.path}: the dates were read as days from {first.min():%Y-%m-%d}, but could"
                f" be the first of each month; if so, {advice}"
            )
        dates = first.to_numpy("datetime64[s]")[codes]
        return pd.Series(dates, self.cells.index, name=column, copy=False)

    def dated_columns(self) -> pd.Series:
        """The date of each column that has one for its header."""
        text = {name: raw for name, raw in self.headers.items() if spelling.looks_like_date(raw)}
        cells = pd.DataFrame({"date": list(text.values())}, dtype=str)
        try:
            dates = replace(self, cells=cells, headers={}).dates("date")
        except UserError as error:
            problem = str(error).partition(", column date: ")[2]
            raise UserError(f"{self.path}, in the header: {problem}") from None
        return dates.set_axis(list(text))


def _most_regular(options: list[pd.Series]) -> list[pd.Series]:
    """Of several orders that fit, only the right one gives a row a day, a week or a month."""
    daily = [read for read in options if (read.max() - read.min()).days < len(read)]
    monthly = [read for read in options if len(read) > 12 and period_of(read) == "monthly"]
    weekly = [read for read in options if read.sort_values().diff().dt.days.median() <= 7]
    return daily or monthly or weekly or options


def read_table(
    source: Source,
    *layouts: Layout,
    hints: Hints | None = None,
    messages: Messages | None = None,
    compact: bool = False,
    is_one_of_several: bool = False,
) -> Table:
    """Read a table whose header fits one of the ``layouts``, skipping any title above it.

    ``compact`` gives categorical columns, which take a fraction of the memory.
    """
    messages = messages or Messages()
    grids = readings(source, hints or Hints(), messages)
    header = find_header(name_of(source), grids, layouts, hints, is_one_of_several)
    return _table(header, hints, messages, compact)


def read_headerless(path: Path, columns: Sequence[str]) -> Table:
    """Read a file that a publisher ships without a header."""
    messages = Messages()
    for delimiter, grid in readings(path, Hints(), messages):
        if any(len(row) > 1 for _, row in itertools.islice(grid, HEADER_WITHIN_LINES)):
            header = Header(grid, delimiter, 0, list(columns), list(columns))
            return _table(header, None, messages, compact=False)
    raise UserError(f"{path} has no rows of {', '.join(columns)}")


def _table(header: Header, hints: Hints | None, messages: Messages, compact: bool) -> Table:
    path, written = header.grid.path, header.written
    for name, times in Counter(filter(None, header.names)).items():
        if times > 1:
            raise UserError(f"{path} has two columns for {name}")
    kept = {name: position for position, name in enumerate(header.names) if name}
    filters = _filters(header, hints)
    positions = sorted({*kept.values(), *filters})
    width = max(position for position, text in enumerate(written, start=1) if text)
    lines, read = header.grid.columns(header.line, width, positions)
    columns = dict(zip(positions, read, strict=True))

    is_used = np.zeros(len(lines), bool)
    for column in read:
        is_used |= ~_equals(column, "")
    if not is_used.any():
        raise UserError(f"{path} has a header but no rows")
    for position, value in filters.items():
        is_used &= _equals(columns[position], value)
        if not is_used.any():
            hint = suggestion(value, columns[position].dictionary[:10_000].to_pylist())
            raise UserError(
                f"--where leaves no row of {path} with {written[position]}={value}.{hint}"
            )

    cells = _frame({name: columns[position] for name, position in kept.items()}, lines, compact)
    headers = {name: written[position] for name, position in kept.items()}
    unread = [text for text, name in zip(written, header.names, strict=True) if text and not name]
    return Table(path, cells, header.delimiter, headers, hints, messages, unread).only(is_used)


def _filters(header: Header, hints: Hints | None) -> dict[int, str]:
    """By position, the text that ``--where`` asks of a column."""
    keys = [column_key(text).replace("_", "") for text in header.written]
    filters = {}
    for name, value in (hints.where if hints else {}).items():
        key = column_key(name).replace("_", "")
        if key not in keys:
            hint = suggestion(name, header.written)
            raise UserError(f"--where: {header.grid.path} has no column {name}.{hint}")
        filters[keys.index(key)] = str(value)
    return filters


def _equals(column: pa.DictionaryArray, text: str) -> np.ndarray:
    matches = pc.equal(pc.utf8_lower(column.dictionary), text.lower())
    return matches.to_numpy(zero_copy_only=False)[column.indices.to_numpy()]


def _frame(columns: dict[str, pa.DictionaryArray], lines: pd.Index, compact: bool) -> pd.DataFrame:
    if len(columns) >= _MANY_COLUMNS:  # one block of objects is far quicker to make
        block = [
            column.dictionary.to_numpy(zero_copy_only=False)[column.indices.to_numpy()]
            for column in columns.values()
        ]
        return pd.DataFrame(np.array(block).T, lines, list(columns), dtype=object)
    cells = {}
    for name, column in columns.items():
        texts, codes = pd.array(column.dictionary, dtype="str"), column.indices.to_numpy()
        if compact and len(texts) < len(codes):
            cells[name] = pd.Categorical.from_codes(codes, texts)
        else:
            cells[name] = texts.take(codes)
    return pd.DataFrame(cells, lines, copy=False)
