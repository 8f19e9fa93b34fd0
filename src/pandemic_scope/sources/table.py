"""The one reader of tables: finds the header, then gives columns as text, numbers or dates."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np
import pandas as pd

from pandemic_scope.errors import UserError
from pandemic_scope.sources import spelling
from pandemic_scope.sources.cells import Rows, frame_rows, readings

_HEADER_WITHIN_LINES = 50


@dataclass(frozen=True)
class Table:
    """Cells as text, indexed by their line in the file, so that errors can point at them."""

    path: Path
    cells: pd.DataFrame
    delimiter: str

    def refuse(self, column: str, bad: pd.Series, problem: str) -> None:
        """Raise, naming the first of the ``bad`` rows, if there are any."""
        if bad.any():
            self.fail(column, bad.idxmax(), problem, others=int(bad.sum()) - 1)

    def fail(self, column: str, line: int, problem: str, others: int = 0) -> NoReturn:
        value = self.cells.at[line, column]
        shown = repr(value[:60]) if value else "an empty cell"
        more = f" (and {others} more)" if others else ""
        raise UserError(f"{self.path}, line {line}, column {column}: {shown} {problem}{more}")

    def numbers(self, columns: Sequence[str], *, counts: Sequence[str] = ()) -> pd.DataFrame:
        """The columns as floats, with NaN for empty cells.

        One decimal mark holds for the whole table. Where both marks fit, as in ``1.234``, the
        reading that makes ``counts`` whole wins; failing that, commas between the cells imply a
        decimal point, and anything else is refused.
        """
        text = self.cells[list(columns)]
        filled = ~text.apply(spelling.is_missing).astype(bool)
        point, comma = (text.apply(spelling.to_number, decimal=mark).astype(float) for mark in ".,")
        fitting = [read for read in (point, comma) if not (read.isna() & filled).any(axis=None)]
        if not fitting:
            unread = min(
                (point.isna() & filled, comma.isna() & filled), key=lambda m: m.sum().sum()
            )
            column = unread.any().idxmax()
            self.refuse(column, unread[column], "is not a number")
        if len(fitting) == 1 or point.equals(comma):
            return fitting[0]
        whole = [read for read in fitting if not (read[list(counts)] % 1 > 0).any(axis=None)]
        if len(whole) == 1:
            return whole[0]
        if self.delimiter != ",":
            differs = (point != comma) & filled
            column = differs.any().idxmax()
            advice = "write it without a thousands separator, or with a fourth decimal"
            self.refuse(column, differs[column], f"could be thousands or decimals: {advice}")
        return point

    def dates(self, column: str) -> pd.Series:
        """The column as dates. Day and month are told apart by which order fits every row."""
        options = spelling.date_readings(self.cells[column])
        fitting = [read for read in options if read.notna().all()]
        if not fitting:
            closest = min(options, key=lambda read: read.isna().sum())
            self.refuse(column, closest.isna(), "is not a date")
        # Two-digit years can fit in several places. Only the right one gives a row a day.
        daily = [read for read in fitting if (read.max() - read.min()).days < len(read)]
        first, *others = daily or fitting
        for other in others:
            self.refuse(column, other != first, "can be read as two dates: write it as YYYY-MM-DD")
        return first


def column_key(header: str) -> str:
    """``New Cases``, ``new-cases`` and ``newCases`` all become ``new_cases``."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", header)
    return re.sub(r"[\W_]+", "_", words.casefold()).strip("_")


def read_table(
    path: Path, required: Sequence[str], aliases: Mapping[str, str] | None = None
) -> Table:
    """Read a table whose header has the ``required`` columns, skipping any title above it.

    Headers go through ``column_key`` and then ``aliases``. A required entry such as ``"date|day"``
    asks for any one of its names.
    """
    return _find_table(path, readings(path), required, aliases or {})


def frame_as_table(
    frame: pd.DataFrame, required: Sequence[str], aliases: Mapping[str, str]
) -> Table:
    """A frame under the same rules as a file, its header counting as line 1."""
    rows = frame_rows(frame.reset_index(drop=frame.index.name is None))
    return _find_table(Path("the data frame"), [(",", rows)], required, aliases)


def _find_table(
    path: Path,
    ways: Iterable[tuple[str, Rows]],
    required: Sequence[str],
    aliases: Mapping[str, str],
) -> Table:
    best: tuple[int, int, list[str], list[str]] = (-1, 0, list(required), [])
    for delimiter, rows in ways:
        for line, row in itertools.islice(rows, _HEADER_WITHIN_LINES):
            header = [aliases.get(key, key) for key in map(column_key, row)]
            missing = [need for need in required if not set(need.split("|")) & set(header)]
            if not missing:
                return Table(path, _body(path, header, rows), delimiter)
            if any(row) and (len(required) - len(missing), -line) > best[:2]:
                best = (len(required) - len(missing), -line, missing, row)
    if not best[3]:
        raise UserError(f"{path} is empty")
    wanted = ", ".join(need.replace("|", " or ") for need in best[2])
    raise UserError(f"{path} has no column {wanted}; its header is {', '.join(best[3])[:200]!r}")


def read_headerless(path: Path, columns: Sequence[str]) -> Table:
    """Read a comma-separated file that a publisher ships without a header."""
    delimiter, rows = next(readings(path))
    return Table(path, _body(path, list(columns), rows), delimiter)


def _body(path: Path, header: list[str], rows: Rows) -> pd.DataFrame:
    for name in header:
        if name and header.count(name) > 1:
            raise UserError(f"{path} has two columns for {name}")
    width = max(position for position, name in enumerate(header, start=1) if name)
    body = {}
    for line, row in rows:
        if any(row[width:]):
            raise UserError(
                f"{path}, line {line}: {len(row)} cells under a header of {width}; "
                "put quotes round any value that holds the separator"
            )
        if any(row) and row != ["```"]:  # the fence that comes along with pasted text
            body[line] = row[:width] + [""] * (width - len(row))
    if not body:
        raise UserError(f"{path} has a header but no rows")
    lines = np.fromiter(body, int)
    frame = pd.DataFrame(list(body.values()), index=lines, columns=header[:width], dtype=str)
    return frame.loc[:, frame.columns != ""]
