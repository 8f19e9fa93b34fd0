"""What a user can say about a file whose content is ambiguous."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypedDict, get_args

from pandemic_scope.errors import UserError

Counting = Literal["daily", "cumulative", "rows"]
DateOrder = Literal["ymd", "dmy", "mdy"]


class ReadOptions(TypedDict, total=False):
    """The reader's flags, as the keyword arguments of every API function that reads a table."""

    counting: Counting | None
    columns: Mapping[str, str]
    date_order: DateOrder | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    sheet: str | None
    where: Mapping[str, str]


@dataclass(frozen=True)
class Hints:
    """Each field is a flag of the commands that read tables."""

    counting: Counting | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name to the file's header
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)  # a header to the text of the rows kept

    def __post_init__(self) -> None:
        choices = {
            "counting": get_args(Counting),
            "date_order": get_args(DateOrder),
            "decimal": (".", ","),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                listed = " or ".join(map(repr, allowed))
                raise UserError(f"{name} must be {listed}, not {getattr(self, name)!r}")


def named_values(flag: str, items: Iterable[str]) -> dict[str, str]:
    """From words such as ``cases=Casos``."""
    found = {}
    for item in filter(str.strip, items):
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value):
            raise UserError(f"{flag} {item}: write it as NAME=VALUE")
        found[name.lower()] = value
    return found
