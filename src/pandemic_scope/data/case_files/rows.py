"""A table's rows as compact arrays, in order of place and day."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pandemic_scope.data.case_files.headers import CODES, GROUPS, PARTS, PLACES
from pandemic_scope.data.country_names import one_spelling
from pandemic_scope.data.gazetteer import Level
from pandemic_scope.data.sources import Source
from pandemic_scope.data.table import Table


@dataclass(frozen=True)
class TablePlaces:
    """A table's distinct places: ``top``, any parts and groups, ``code`` and ``population``."""

    frame: pd.DataFrame
    level: Level  # of ``top``
    header: str  # of ``top``
    lines: np.ndarray  # where each first appears


@dataclass(frozen=True)
class Rows:
    """One series of one table. Each array has an entry for each row."""

    series: str
    origin: str  # what it was read from, in words
    source: Source
    file: str
    places: TablePlaces
    place: np.ndarray  # positions in ``places``
    day: np.ndarray  # as ``periods.day_numbers`` gives them
    line: np.ndarray
    has_dates: bool
    new: np.ndarray | None = None
    total: np.ndarray | None = None
    headers: Mapping[str, str] = field(default_factory=dict)  # of "day", "new" and "total"
    day_headers: Mapping[int, str] = field(default_factory=dict)  # in a wide table
    zero_days: np.ndarray | None = None  # on these, a place with no row had no case
    is_of_patients: bool = False
    is_one_indicator: bool = False  # its columns hold other series too, in other rows

    @property
    def values(self) -> np.ndarray:
        """The running totals, or else the new counts."""
        values = self.new if self.total is None else self.total
        assert values is not None
        return values

    @property
    def has_count(self) -> np.ndarray:
        """For each place."""
        found = np.full(len(self.places.frame), self.is_of_patients)
        for values in (self.new, self.total):
            if values is not None:
                found[self.place[~np.isnan(values)]] = True
        return found

    def of_place(self, place: int) -> slice:
        bounds = np.searchsorted(self.place, np.array([place, place + 1], self.place.dtype))
        return slice(*bounds)


def read_places(
    table: Table, spellings: dict[str, str], days: np.ndarray | None, with_groups: bool = True
) -> tuple[TablePlaces, np.ndarray]:
    """The table's places, and each row's position among them.

    ``spellings`` is shared by tables that are read together. ``days`` is each row's, if a place has
    at most one row for a day.
    """
    top = table.first_of(PLACES)
    below = [name for name in PARTS + GROUPS if name != top and name in table.cells]
    below = [name for name in below if with_groups or name not in GROUPS]
    numbered = {name: _numbered(table, name, spellings) for name in [top, *below] if name}

    def combined(names: list[str]) -> np.ndarray:
        place = np.zeros(len(table.cells), np.int32)
        for name in names:
            codes, texts = numbered[name]
            place = pd.factorize(place.astype(np.int64) * len(texts) + codes)[0].astype(np.int32)
        return place

    main = [name for name in numbered if name in (top, "region", "state", "province")]
    place = combined(main)
    if len(main) < len(numbered):
        # Unless they tell rows apart, other columns are labels: a day's mean age splits nothing.
        if days is not None and not has_repeats(place, days):
            below = [name for name in below if combined([*main, name]).max() == place.max()]
        place = combined([name for name in numbered if name in main or name in below])

    first = np.searchsorted(
        np.maximum.accumulate(place), np.arange(place.max() + 1, dtype=np.int32)
    )
    frame = pd.DataFrame({"top": "", "code": "", "population": np.nan}, range(len(first)))
    for name, (codes, texts) in numbered.items():
        if name == top or name in below:
            frame["top" if name == top else name] = texts[codes[first]]
    if code := table.first_of(CODES):
        frame["code"] = table.cells[code].iloc[first].astype(str).to_numpy()
    if "population" in table.cells:
        people = table.numbers(["population"], counts=["population"])["population"]
        frame["population"] = people.groupby(place).last()
    header = table.headers[top] if top else ""
    level = PLACES[top] if top else "any"
    return TablePlaces(frame, level, header, table.cells.index[first].to_numpy()), place


def _numbered(
    table: Table, column: str, spellings: dict[str, str]
) -> tuple[np.ndarray, np.ndarray]:
    codes, texts = table.distinct(column)
    merged, names = pd.factorize(one_spelling(texts, spellings))
    return merged.astype(np.int32)[codes], names.to_numpy(object)


def sort_key(place: np.ndarray, day: np.ndarray) -> np.ndarray:
    first = int(day.min())
    return place.astype(np.int64) * (int(day.max()) - first + 1) + (day - first)


def has_repeats(place: np.ndarray, day: np.ndarray) -> bool:
    keys = sort_key(place, day)
    keys.sort(kind="stable")
    return bool((keys[1:] == keys[:-1]).any())
