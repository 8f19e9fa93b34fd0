"""Find a table's header, and the name under which each of its columns is read."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pandemic_scope.data import spelling
from pandemic_scope.data.grids import Grid
from pandemic_scope.data.hints import Hints
from pandemic_scope.errors import UserError, suggestion

# These stand among a layout's columns for a header that is a run of dates, and for any header.
DATE_HEADERS = "for each date"
NAMES_ABOVE_NUMBERS = "of numbers under a name"
HEADER_WITHIN_LINES = 50


class NoSuchColumnError(UserError):
    """The file is a table, but not of the kind that was asked for."""


@dataclass(frozen=True)
class Layout:
    """The header that a reader looks for. Headers go through ``column_key``, then ``aliases``."""

    required: Sequence[str]  # an entry such as "date|day" asks for any one of its names
    aliases: Mapping[str, str] = field(default_factory=dict)
    optional: Collection[str] | None = None  # if given, all other columns are dropped unread
    # Names the keys that are left, by their words. It never takes a name from another column.
    recognise: Callable[[str], str | None] | None = None

    @cached_property
    def names(self) -> set[str]:
        required = {name for need in self.required for name in need.split("|")}
        return required | set(self.optional or ())

    @cached_property
    def by_letters(self) -> dict[str, str]:
        spellings = {name: name for name in self.names} | dict(self.aliases)
        return {key.replace("_", ""): name for key, name in spellings.items()}


@dataclass(frozen=True)
class Header:
    grid: Grid
    delimiter: str
    line: int
    written: list[str]
    names: list[str]  # empty for a column that is dropped


def column_key(header: str) -> str:
    """``New Cases``, ``new-cases`` and ``newCases`` all become ``new_cases``."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", header)
    return re.sub(r"[\W_]+", "_", words.casefold()).strip("_")


def find_header(
    path: Path,
    readings: Iterable[tuple[str, Grid]],
    layouts: Sequence[Layout],
    hints: Hints | None,
    is_one_of_several: bool = False,
) -> Header:
    """The first row that fits one of the ``layouts``.

    It must have every header that the user named, unless other files may have them.
    """
    mapped = _mapped_headers(layouts, hints)
    misses = []
    for delimiter, grid in readings:
        top = [item for item in itertools.islice(grid, HEADER_WITHIN_LINES + 1) if any(item[1])]
        for position, (line, row) in enumerate(top):
            below = top[position + 1][1] if position + 1 < len(top) else []
            keys = [column_key(cell) for cell in row]
            absent = [] if is_one_of_several else [key for key in mapped if key not in keys]
            for layout in layouts:
                names = _names(row, keys, layout, mapped)
                missing = _missing(row, below, names, layout)
                if not (absent or missing):
                    return Header(grid, delimiter, line, row, names)
                if DATE_HEADERS not in missing or len(layouts) == 1:
                    found = len(layout.required) - len(missing) + len(mapped) - len(absent)
                    closeness = (found, sum(map(bool, row)) > 1, -line, len(row))
                    misses.append((closeness, absent, missing, row))
    if not misses:
        raise UserError(f"{path} is empty")
    _, absent, missing, row = max(misses, key=lambda miss: miss[0])
    header = f"its header is {', '.join(row)[:200]!r}"
    if absent and hints:
        named = hints.columns[mapped[absent[0]]]
        raise NoSuchColumnError(f"{path} has no column {named}; {header}.{suggestion(named, row)}")
    wanted = ", and no column ".join(" or ".join(need.split("|")[:3]) for need in missing)
    advice = ". Name a column with --column NAME=HEADER" if hints else ""
    raise NoSuchColumnError(f"{path} has no column {wanted}; {header}{advice}")


def _mapped_headers(layouts: Sequence[Layout], hints: Hints | None) -> dict[str, str]:
    columns = hints.columns if hints else {}
    known = set().union(*(layout.names for layout in layouts)) - {DATE_HEADERS}
    if all(layout.optional is not None for layout in layouts):
        for name in columns.keys() - known:
            hint = suggestion(name, known) or f" The names are {', '.join(sorted(known))}."
            raise NoSuchColumnError(f"--column: {name!r} is not a column that is read here.{hint}")
    mapped: dict[str, str] = {}
    for name, header in columns.items():
        if (other := mapped.setdefault(column_key(header), name)) != name:
            raise UserError(f"--column: {header} cannot be both {other} and {name}")
    return mapped


def _names(row: list[str], keys: list[str], layout: Layout, mapped: Mapping[str, str]) -> list[str]:
    taken = {name for key, name in mapped.items() if key in keys}
    is_wide = DATE_HEADERS in layout.required
    names = []
    for written, key in zip(row, keys, strict=True):
        name = layout.by_letters.get(key.replace("_", ""), key)
        is_wanted = layout.optional is None or name in layout.names
        is_wanted = is_wanted or (is_wide and spelling.looks_like_date(written))
        names.append(mapped.get(key, name if is_wanted and name not in taken else ""))
    if layout.recognise:
        for position, key in enumerate(keys):
            is_unsplit = re.search("[;\t|]", row[position])
            guess = None if names[position] or is_unsplit else layout.recognise(key)
            if guess and guess not in names:
                names[position] = guess
    return names


def _missing(row: list[str], below: list[str], names: list[str], layout: Layout) -> list[str]:
    present = set(names)
    if DATE_HEADERS in layout.required and sum(map(spelling.looks_like_date, row)) > 1:
        present.add(DATE_HEADERS)
    if NAMES_ABOVE_NUMBERS in layout.required and len(row) == len(below):
        is_unsplit = any(re.search("[;\t|]", cell) for cell in row + below)
        if (
            any(map(spelling.looks_like_value, below))
            and not any(map(spelling.looks_like_value, row))
            and not is_unsplit
        ):
            present.add(NAMES_ABOVE_NUMBERS)
    return [need for need in layout.required if not set(need.split("|")) & present]
