"""What ``pscope data inspect`` shows of a table, whichever kind it is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from pandemic_scope.data.hints import Hints
from pandemic_scope.data.reading import Reading
from pandemic_scope.data.sources import Source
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
    refusals: dict[str, UserError] = {}
    for kind in sorted(kinds, key=lambda kind: kind.is_general):
        if found and kind.is_general:
            break
        try:
            found[kind.name] = kind.inspect(sources, hints, region)
        except UserError as error:
            refusals[kind.name] = error
    faults = {
        name: error for name, error in refusals.items() if not isinstance(error, NoSuchColumnError)
    }
    if not found:
        raise next(iter((faults or refusals).values()))
    name, first = next(iter(found.items()))
    warnings = [f"as a table of kind {kind}: {error}" for kind, error in faults.items()]
    return found | {name: replace(first, warnings=[*first.warnings, *warnings])}
