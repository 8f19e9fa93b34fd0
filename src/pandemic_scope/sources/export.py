"""Write tables that people will open in a spreadsheet."""

from pathlib import Path

import pandas as pd

from pandemic_scope.storage import atomic_file

_FORMULA = r"^([=@]|[+-].*[^\d.,eE+-])"


def write_csv(frame: pd.DataFrame, target: Path) -> None:
    """Write atomically, with an apostrophe before any text that would run as a formula."""
    safe = frame.copy()
    for column in safe.select_dtypes("str"):
        safe[column] = safe[column].str.replace(_FORMULA, r"'\1", regex=True)
    with atomic_file(target) as draft:
        safe.to_csv(draft, index=False, lineterminator="\n")
