"""Turn a file, however it was saved, into rows of text."""

import codecs
import csv
import gzip
import io
import logging
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.errors import UserError

log = logging.getLogger(__name__)

MAX_BYTES = 200 * 2**20
DELIMITERS = ",;\t|"

# Each row with its line number in the file.
Rows = Iterator[tuple[int, list[str]]]

_AS_WINDOWS_1252 = "pandemic_scope.cp1252"


def _stray_bytes(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _stray_bytes)


def readings(path: Path) -> Iterator[tuple[str, Rows]]:
    """Each way the file might split into cells, with the delimiter that it assumes."""
    content = _read_bytes(path)
    if content.startswith((b"PAR1", b"PK\x03\x04")):
        yield ",", _binary_rows(path, content)
        return
    text = _decode(path, content)
    for delimiter in DELIMITERS:
        yield delimiter, _text_rows(path, text, delimiter)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise UserError(f"{path} is over the limit of {MAX_BYTES // 2**20} MB, unpacked")


def _read_bytes(path: Path) -> bytes:
    try:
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


def _decode(path: Path, content: bytes) -> str:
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
            log.warning("%s has bytes that are not UTF-8, which were read as Windows-1252", path)
    if "\0" in text:
        raise UserError(f"{path} is not a table: save it as CSV, TSV, Parquet or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _text_rows(path: Path, text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}: {error}") from error


def _binary_rows(path: Path, content: bytes) -> Rows:
    import pyarrow.parquet as pq

    try:
        if content.startswith(b"PAR1"):
            file = pq.ParquetFile(io.BytesIO(content))
            _check_size(path, 8 * file.metadata.num_rows * file.metadata.num_columns)
            return frame_rows(file.read().to_pandas(ignore_metadata=True))
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        _check_size(path, sum(member.file_size for member in members))
        sheet = pd.read_excel(
            io.BytesIO(content), header=None, dtype=object, na_filter=False, engine="openpyxl"
        )
        return _numbered(sheet.to_numpy())
    except UserError:
        raise
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise UserError(f"{path} is damaged, or neither Parquet nor xlsx: {error}") from error


def frame_rows(frame: pd.DataFrame) -> Rows:
    return _numbered([frame.columns, *frame.to_numpy(object)])


def _numbered(rows: Iterable[Iterable[object]]) -> Rows:
    for line, row in enumerate(rows, start=1):
        yield line, [_as_text(cell) for cell in row]


def _as_text(cell: object) -> str:
    text = "" if pd.isna(cell) else str(cell).strip()
    # A fourth decimal keeps a stored 1.234 from being taken for a thousands separator.
    return f"{text}0" if isinstance(cell, float) and re.fullmatch(r"-?\d+\.\d{3}", text) else text
