"""A file's cells: row by row to find its header, and then column by column."""

import csv
import io
import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pandemic_scope.errors import UserError

# Each row with its line number in the file.
Rows = Iterator[tuple[int, list[str]]]
# Line numbers, and columns that hold each distinct text once, unless hardly any text recurs.
Columns = tuple[pd.Index, list[pa.DictionaryArray]]

_ROWS_IN_A_BATCH = 2000
_MANY_TEXTS = 100_000
_BLOCK_BYTES = 2**23
_ENCODED = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class Grid(ABC):
    path: Path

    @abstractmethod
    def __iter__(self) -> Rows: ...

    def columns(self, header_line: int, width: int, positions: Sequence[int]) -> Columns:
        """The columns at these positions, below a header of ``width`` cells."""
        rows = self._even_rows(header_line, width)
        lines = [np.empty(0, int)]
        chunks: list[list[pa.Array]] = [[] for _ in positions]
        while batch := list(itertools.islice(rows, _ROWS_IN_A_BATCH)):
            lines.append(np.array([line for line, _ in batch]))
            for column, position in zip(chunks, positions, strict=True):
                cells = [row[position] for _, row in batch]
                column.append(pa.array(cells, pa.string()).dictionary_encode())
        columns = [_joined(pa.chunked_array(column, _ENCODED)) for column in chunks]
        return pd.Index(np.concatenate(lines)), columns

    def _even_rows(self, header_line: int, width: int) -> Rows:
        for line, row in self:
            if line <= header_line or row == ["```"]:  # the fence that comes with pasted text
                continue
            if any(row[width:]):
                raise UserError(
                    f"{self.path}, line {line}: {len(row)} cells under a header of {width}; "
                    "put quotes round any value that holds the separator"
                )
            yield line, row + [""] * (width - len(row))


@dataclass(frozen=True)
class TextGrid(Grid):
    content: bytes  # as UTF-8
    delimiter: str

    def __iter__(self) -> Rows:
        lines = io.TextIOWrapper(io.BytesIO(self.content), encoding="utf-8")
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for row in reader:
                yield reader.line_num, list(map(str.strip, row))
        except csv.Error as error:
            raise UserError(f"{self.path}, line {reader.line_num}: {error}") from error

    def columns(self, header_line: int, width: int, positions: Sequence[int]) -> Columns:
        fast = self._read_with_arrow(header_line, width, positions)
        return fast or super().columns(header_line, width, positions)

    def _read_with_arrow(
        self, header_line: int, width: int, positions: Sequence[int]
    ) -> Columns | None:
        """Several times quicker, but only for a file with one full row on each line."""
        if width == 1 or b' "' in self.content:  # Arrow takes a quote after a space for text
            return None
        if self.content.count(b"\r") != self.content.count(b"\r\n"):  # lines are counted by \n
            return None
        wanted = [str(position) for position in positions]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(self.content),
                read_options=pyarrow.csv.ReadOptions(
                    use_threads=False,
                    block_size=_BLOCK_BYTES,
                    skip_rows=header_line,
                    column_names=[str(position) for position in range(width)],
                ),
                parse_options=pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter, ignore_empty_lines=False
                ),
                convert_options=pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, _ENCODED), include_columns=wanted
                ),
            )
        except pa.ArrowInvalid:
            return None
        last_line = self.content.count(b"\n") + (not self.content.endswith(b"\n"))
        if header_line + table.num_rows != last_line:
            return None
        return pd.RangeIndex(header_line + 1, last_line + 1), list(map(_joined, table.columns))


@dataclass(frozen=True)
class SheetGrid(Grid):
    cells: np.ndarray

    def __iter__(self) -> Rows:
        return _numbered(self.cells)


@dataclass(frozen=True)
class FrameGrid(Grid):
    """A DataFrame or a Parquet file, with its column names as line 1."""

    frame: pd.DataFrame

    def __iter__(self) -> Rows:
        rows = self.frame.itertuples(index=False, name=None)
        return _numbered(itertools.chain([self.frame.columns], rows))

    def columns(self, header_line: int, width: int, positions: Sequence[int]) -> Columns:
        body = self.frame.iloc[max(header_line - 1, 0) :]
        lines = pd.RangeIndex(len(self.frame) - len(body) + 2, len(self.frame) + 2)
        return lines, [_encoded(body.iloc[:, position]) for position in positions]


def _encoded(column: pd.Series) -> pa.DictionaryArray:
    try:
        codes, values = pd.factorize(column, use_na_sentinel=False)
    except TypeError:  # cells that hold lists
        codes, values = pd.factorize(column.map(str))
    texts = pa.array([_as_text(value) for value in values], pa.string())
    return _trimmed(pa.DictionaryArray.from_arrays(codes.astype(np.int32), texts))


def _joined(column: pa.ChunkedArray) -> pa.DictionaryArray:
    distinct = sum(len(chunk.dictionary) for chunk in column.chunks)
    if distinct > max(0.9 * len(column), _MANY_TEXTS):  # patients' numbers: none to look up twice
        texts = pc.utf8_trim_whitespace(column.cast(pa.string())).combine_chunks()
        return pa.DictionaryArray.from_arrays(np.arange(len(texts), dtype=np.int32), texts)
    return _trimmed(column.unify_dictionaries().combine_chunks())


def _trimmed(column: pa.DictionaryArray) -> pa.DictionaryArray:
    texts = pc.utf8_trim_whitespace(column.dictionary).dictionary_encode()
    return pa.DictionaryArray.from_arrays(texts.indices.take(column.indices), texts.dictionary)


def _numbered(rows: Iterable[Iterable[object]]) -> Rows:
    for line, row in enumerate(rows, start=1):
        yield line, [_as_text(cell) for cell in row]


def _as_text(cell: object) -> str:
    text = "" if pd.isna(cell) is True else str(cell).strip()
    # A fourth decimal keeps a stored 1.234 from being taken for a thousands separator.
    return f"{text}0" if isinstance(cell, float) and re.fullmatch(r"-?\d+\.\d{3}", text) else text
