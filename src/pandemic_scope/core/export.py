"""Write tables that people will open in a spreadsheet."""

from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.core.storage import write_text


def _as_text(cells: Any) -> Any:
    is_number = cells.str.fullmatch(r"[+-][\d.,]*([eE][+-]?\d+)?")
    return cells.where(is_number | ~cells.str.match(r"[=@+-]"), "'" + cells)


def csv_text(frame: pd.DataFrame) -> str:
    """With an apostrophe before any text that would run as a formula."""
    frame = frame.infer_objects()
    safe = frame.assign(**{name: _as_text(frame[name]) for name in frame.select_dtypes("str")})
    return safe.to_csv(
        header=list(_as_text(safe.columns.astype(str))), index=False, lineterminator="\n"
    )


def write_csv(frame: pd.DataFrame, target: Path) -> None:
    write_text(target, csv_text(frame))
