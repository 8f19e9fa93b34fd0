"""Turn a file, however it was saved, into rows of text."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Upload as Upload
from pandemic_scope.data.sources import name_of
from pandemic_scope.errors import UserError

MAX_BYTES = 500 * 2**20
DELIMITERS = ",;\t|"

# Each row with its line number in the file.
Rows = Iterator[tuple[int, list[str]]]

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_AS_WINDOWS_1252 = "pandemic_scope.cp1252"


def _stray_bytes(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _stray_bytes)


def readings(
    source: Path | Upload, hints: Hints, messages: Messages | None = None
) -> Iterator[tuple[str, Rows]]:
    """Each way the file might split into cells, with the delimiter that it assumes.

    A workbook offers each of its sheets in turn.
    """
    path = name_of(source)
    content = _read_bytes(path, source)
    if content.startswith(b"PAR1"):
        yield ",", _parquet_rows(path, content)
    elif content.startswith((_XLSX, _XLS)):
        yield from ((",", rows) for rows in _sheets(path, content, hints.sheet))
    else:
        content = _decode(path, content, hints.encoding, messages or Messages()).encode(
            errors="replace"
        )
        for delimiter in DELIMITERS:
            yield delimiter, _text_rows(path, content, delimiter)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise UserError(f"{path} is over the limit of {MAX_BYTES // 2**20} MB, unpacked")


def _read_bytes(path: Path, source: Path | Upload) -> bytes:
    try:
        if isinstance(source, Upload):
            content = source.content
        else:
            _check_size(path, path.stat().st_size)
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise UserError(f"cannot read {path}: {reason}") from error
    _check_size(path, len(content))
    return content


def _decode(path: Path, content: bytes, named: str | None, messages: Messages) -> str:
    if named:
        try:
            return content.decode(named).lstrip("\ufeff")
        except (LookupError, UnicodeError) as error:
            raise UserError(f"cannot read {path} with --encoding {named}: {error}") from None
    head = content[:200]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("utf-8", errors=_AS_WINDOWS_1252)
        if "\0" not in text:
            advice = "name any other code page with --encoding"
            messages.warn(f"{path} is not UTF-8, and was read as Windows-1252: {advice}")
    if "\0" in text:
        raise UserError(f"{path} is not a table: save it as CSV, TSV, Parquet or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _text_rows(path: Path, content: bytes, delimiter: str) -> Rows:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, list(map(str.strip, row))
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}: {error}") from error


@contextmanager
def _explaining_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # each format's library fails in ways of its own
        raise UserError(f"{path} is damaged, or neither Parquet nor xlsx: {error}") from error


def _parquet_rows(path: Path, content: bytes) -> Rows:
    import pyarrow.parquet as pq

    with _explaining_damage(path):
        file = pq.ParquetFile(io.BytesIO(content))
        _check_size(path, 8 * file.metadata.num_rows * file.metadata.num_columns)
        return frame_rows(file.read().to_pandas(ignore_metadata=True))


def _sheets(path: Path, content: bytes, only: str | None) -> Iterator[Rows]:
    with _explaining_damage(path):
        if content.startswith(_XLSX):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            _check_size(path, sum(member.file_size for member in members))
        engine = "openpyxl" if content.startswith(_XLSX) else "calamine"
        book = pd.ExcelFile(io.BytesIO(content), engine=engine)
        if only is not None and only not in book.sheet_names:
            raise UserError(f"{path} has no sheet {only!r}, only {', '.join(book.sheet_names)}")
        for name in [only] if only else book.sheet_names:
            sheet = pd.read_excel(book, name, header=None, dtype=object, na_filter=False)
            yield _numbered(sheet.to_numpy())


def frame_rows(frame: pd.DataFrame) -> Rows:
    return _numbered([frame.columns, *frame.to_numpy(object)])


def _numbered(rows: Iterable[Iterable[object]]) -> Rows:
    for line, row in enumerate(rows, start=1):
        yield line, [_as_text(cell) for cell in row]


def _as_text(cell: object) -> str:
    text = "" if pd.isna(cell) else str(cell).strip()
    # A fourth decimal keeps a stored 1.234 from being taken for a thousands separator.
    return f"{text}0" if isinstance(cell, float) and re.fullmatch(r"-?\d+\.\d{3}", text) else text
