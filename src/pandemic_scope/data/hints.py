"""What a user can say about a file whose content leaves room for doubt."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from pandemic_scope.errors import UserError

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


def named_values(flag: str, items: Iterable[str]) -> dict[str, str]:
    """From words such as ``cases=Casos``."""
    found = {}
    for item in filter(str.strip, items):
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value):
            raise UserError(f"{flag} {item}: write it as NAME=VALUE")
        found[name.lower()] = value
    return found
