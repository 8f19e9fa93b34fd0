"""Turn a file, however it was saved, into a grid of text."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.data.grids import FrameGrid, Grid, SheetGrid, TextGrid
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Source, Upload, name_of, with_index_as_columns
from pandemic_scope.errors import UserError

MAX_BYTES = 500 * 2**20
DELIMITERS = ",;\t|"

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_AS_WINDOWS_1252 = "pandemic_scope.cp1252"
_BLOCK_BYTES = 2**22


def _stray_bytes(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_AS_WINDOWS_1252, _stray_bytes)


def readings(
    source: Source, hints: Hints, messages: Messages | None = None
) -> Iterator[tuple[str, Grid]]:
    """Each way the file might split into cells, with the delimiter that it assumes.

    A workbook offers each of its sheets in turn.
    """
    path = name_of(source)
    if isinstance(source, pd.DataFrame):
        yield ",", FrameGrid(path, with_index_as_columns(source))
        return
    content = _read_bytes(path, source)
    if content.startswith(b"PAR1"):
        yield ",", FrameGrid(path, _parquet(path, content))
    elif content.startswith((_XLSX, _XLS)):
        yield from ((",", sheet) for sheet in _sheets(path, content, hints.sheet))
    else:
        content = _as_utf8(path, content, hints.encoding, messages or Messages())
        for delimiter in DELIMITERS:
            yield delimiter, TextGrid(path, content, delimiter)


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


def _as_utf8(path: Path, content: bytes, named: str | None, messages: Messages) -> bytes:
    is_guessed = False
    if named:
        try:
            b"\n\n\n\n".decode(named, "ignore")  # refuses codecs such as hex, which give no text
            content = _recoded(content, named)
        except (LookupError, UnicodeError) as error:
            raise UserError(f"cannot read {path} with --encoding {named}: {error}") from None
    else:
        try:
            content = _recoded(content, _unicode_form(content))
        except UnicodeError:
            content = _recoded(content, "utf-8", _AS_WINDOWS_1252)
            is_guessed = True
    if b"\0" in content and not named:
        raise UserError(f"{path} is not a table: save it as CSV, TSV, Parquet or xlsx")
    if is_guessed:
        advice = "name any other code page with --encoding"
        messages.warn(f"{path} is not UTF-8, and was read as Windows-1252: {advice}")
    while content.startswith(codecs.BOM_UTF8):
        content = content.removeprefix(codecs.BOM_UTF8)
    return content.rstrip(b"\x1a")


def _unicode_form(content: bytes) -> str:
    head = content[:200]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8-sig"


def _recoded(content: bytes, encoding: str, errors: str = "strict") -> bytes:
    """In blocks, because a whole file as one string can take four times its size."""
    if encoding == "utf-8-sig" and content.isascii():
        return content
    if codecs.lookup(encoding).name == "utf-16" and content[:2] not in (b"\xff\xfe", b"\xfe\xff"):
        encoding = "utf-16-le"
    starts = range(0, len(content), _BLOCK_BYTES)
    blocks = (content[start : start + _BLOCK_BYTES] for start in starts)
    recoded = io.BytesIO()
    for text in codecs.iterdecode(blocks, encoding, errors):
        recoded.write(text.encode(errors="replace"))
    return recoded.getvalue()


@contextmanager
def _explaining_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except Exception as error:  # each format's library fails in ways of its own
        raise UserError(f"{path} is damaged, or neither Parquet nor xlsx: {error}") from error


def _parquet(path: Path, content: bytes) -> pd.DataFrame:
    import pyarrow.parquet as pq

    with _explaining_damage(path):
        file = pq.ParquetFile(io.BytesIO(content))
        _check_size(path, 8 * file.metadata.num_rows * file.metadata.num_columns)
        return file.read().to_pandas(ignore_metadata=True, strings_to_categorical=True)


def _sheets(path: Path, content: bytes, only: str | None) -> Iterator[Grid]:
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
            yield SheetGrid(path, sheet.to_numpy())
