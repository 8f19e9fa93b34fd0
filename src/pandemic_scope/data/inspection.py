"""What ``pscope data inspect`` shows of a table, whichever kind it is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from pandemic_scope.data.hints import Hints
from pandemic_scope.data.reading import Reading
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.data.table import NoSuchColumnError
from pandemic_scope.errors import UserError


@dataclass(frozen=True)
class Inspection:
    reading: Reading
    values: Mapping[str, pd.DataFrame]  # each series, with a row for each day and a column a place
    warnings: Sequence[str] = ()
    by_place: pd.DataFrame = field(default_factory=pd.DataFrame)  # further columns, by place


@dataclass(frozen=True)
class TableKind:
    """A subject offers one as ``TABLE_KIND`` in its reader.py."""

    name: str
    # Takes the sources, the hints and a region or None. Raises NoSuchColumnError for another kind.
    inspect: Callable[[Sequence[Source], Hints, str | None], Inspection]
    is_general: bool = False  # it takes almost any table, so it is tried only if no other does


def inspect(
    kinds: Sequence[TableKind], sources: Sequence[Source], hints: Hints, region: str | None
) -> dict[str, Inspection]:
    """The table as each kind that it is. Italy's, for one, has both cases and hospital beds."""
    found: dict[str, Inspection] = {}
    refusals: dict[TableKind, UserError] = {}
    for is_general in (False, True):
        for kind in sorted(kinds, key=lambda kind: kind.name):
            if kind.is_general == is_general:
                try:
                    found[kind.name] = kind.inspect(sources, hints, region)
                except UserError as error:
                    refusals[kind] = error
        if found:
            break
    # A fault is in the table itself. Other refusals only say that it is of another kind.
    faults = [
        kind
        for kind, error in refusals.items()
        if not isinstance(error, NoSuchColumnError)
        and any(str(name_of(source)) in str(error) for source in sources)
    ]
    said = [f"as a table of kind {kind.name}: {refusals[kind]}" for kind in faults]
    if found:
        name, first = next(iter(found.items()))
        return found | {name: replace(first, warnings=[*first.warnings, *said])}
    if faults and faults[0].is_general:  # it may only have headers that are not known
        raise UserError(f"{next(iter(refusals.values()))}. Read {said[0]}")
    raise refusals[faults[0]] if faults else next(iter(refusals.values()))
