"""The things that a table can be read from."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from pandemic_scope.errors import UserError


@dataclass(frozen=True)
class Upload:
    """A file that is already in memory."""

    name: str
    content: bytes


# A frame is held to the same rules as a file, with its header as line 1.
Source: TypeAlias = Path | Upload | pd.DataFrame
# What a function of the API takes.
_Given: TypeAlias = str | PathLike[str] | Upload | pd.DataFrame | pd.Series
Sources: TypeAlias = _Given | Sequence[_Given]


def sources_of(given: Sources) -> list[Source]:
    """One source or several, as a list."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    if not items:
        raise UserError("give a file to read")
    return [_source(item) for item in items]


def _source(item: object) -> Source:
    if isinstance(item, str | PathLike):
        return Path(item)
    if isinstance(item, pd.Series):
        return item.to_frame()
    if isinstance(item, Upload | pd.DataFrame):
        return item
    raise UserError(f"give a path, paths or a DataFrame, not {type(item).__name__}")


def name_of(source: Source) -> Path:
    """What messages call it."""
    if isinstance(source, Upload):
        return Path(source.name)
    return source if isinstance(source, Path) else Path("the data frame")


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named level of the index is a column. So is one of dates, unless a column has them too."""
    levels = {}
    for position, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(position)
        if isinstance(values, pd.PeriodIndex):
            values = values.end_time.normalize()
        if name is None and values.inferred_type in ("date", "datetime", "datetime64"):
            name = "date"
        if name is not None and str(name).lower() not in map(str.lower, map(str, frame.columns)):
            levels[name] = values
    return pd.concat([pd.DataFrame(levels), frame.reset_index(drop=True)], axis=1)
