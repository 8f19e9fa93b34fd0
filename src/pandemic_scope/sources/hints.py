"""What a user can say about a file whose content leaves room for doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Counting = Literal["daily", "cumulative"]
DateOrder = Literal["ymd", "dmy", "mdy"]


@dataclass(frozen=True)
class Hints:
    """Each field is a flag of the commands that read tables."""

    counting: Counting | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name to the file's header
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
