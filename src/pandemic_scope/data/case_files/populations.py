"""How many people live in a place: by the file or, if it is certainly a country, the gazetteer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pandemic_scope.data import gazetteer
from pandemic_scope.data.case_files.headers import PLACES
from pandemic_scope.data.case_files.places import Hierarchy, Place
from pandemic_scope.data.country_names import country_code, name_key
from pandemic_scope.data.gazetteer import WORLD_POPULATION, Level

# A table of this many countries is a publisher's, and has all the provinces of each.
_MANY_COUNTRIES = 20
_WORLD = {"world", "global", "worldwide", "worldtotal"}
_ABOVE_COUNTRIES = ("afr", "amer", "amr", "asia", "eur", "emr", "oceania", "sear", "wpr")


@dataclass(frozen=True)
class Population:
    people: float | None
    origin: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Populations:
    places: Hierarchy
    level: Level  # of the top places

    @cached_property
    def written_codes(self) -> dict[str, str]:
        codes = self.places.leaves["code"].to_numpy(object)
        return {name: codes[leaves[0]] for name, leaves in self.places.tops.items()}

    @cached_property
    def countries(self) -> dict[str, str]:
        """The codes of the top places that are certainly countries."""
        return gazetteer.coded_countries(self.written_codes, self.level)

    def code(self, place: Place) -> str | None:
        if place.depth <= 0:
            return self.countries.get(place.name)
        level = PLACES[self.places.levels[place.depth]]
        if level == "any" and self.level == "country":
            level = "state"
        names = [name for name in pd.unique(self.places.names[:, place.depth]) if name]
        return gazetteer.certain_countries(names, level).get(place.name)

    def of(self, place: Place, code: str | None) -> Population:
        if people := self._in_file(place):
            return Population(people, "the file")
        if people := gazetteer.population_of(code):
            return self._of_country(place, people)
        tops = pd.unique(self.places.names[self.places.parts(place.leaves, place.depth), 0])
        is_own_row = len(tops) == 1 and name_key(tops[0] or place.name) in _WORLD
        if is_own_row and (len(self.places.tops) == 1 or self.countries):
            return Population(WORLD_POPULATION, "the world's in 2020")
        is_sum = place.depth < 0 or (place.depth == 0 and place.name == self._whole)
        if not is_sum:
            return Population(None)
        if place.depth == 0 or self._whole in tops:
            tops = [
                name
                for name, own in self.places.tops.items()
                if not self.places.is_total(own[0], 0)
            ]
        people = gazetteer.joint_population(map(self.countries.get, tops))
        origin = (
            "the world's in 2020" if people == WORLD_POPULATION else "GeoNames' for its countries"
        )
        return Population(people, origin)

    @cached_property
    def _whole(self) -> str | None:
        return self.places.whole(np.arange(len(self.places.leaves)), 0)

    def _in_file(self, place: Place) -> float | None:
        leaves = self.places.leaves
        parts = self.places.parts(place.leaves, place.depth)
        if leaves["population"].iloc[parts].isna().any():
            # A total's row often leaves it blank.
            below = range(place.depth + 1, self.places.names.shape[1])
            if leaves["population"].iloc[place.leaves].isna().all():
                return None
            parts = np.array(
                [
                    leaf
                    for leaf in place.leaves
                    if not any(self.places.is_total(leaf, d) for d in below)
                ],
                int,
            )
        own = leaves.iloc[parts]
        if self.places.groups:  # each age group may repeat the population of its place
            is_repeated = own.groupby(self.places.levels)["population"].transform("nunique") == 1
            own = own[~(is_repeated & own.duplicated(self.places.levels))]
        people = own["population"]
        return float(people.sum()) if people.notna().all() and people.sum() > 0 else None

    def _of_country(self, place: Place, people: float) -> Population:
        """A country's population suits the sum of its provinces only if they are all there."""
        leaves = self.places.parts(place.leaves, place.depth)
        for depth in range(max(place.depth, 0) + 1, len(self.places.levels)):
            parts = list(self.places.children(leaves, depth))
            if (
                len(self.countries) >= _MANY_COUNTRIES
                or self.places.whole(leaves, depth) is not None
            ):
                break
            if "" in parts or (len(parts) == 1 and self._is_label(parts[0], place, depth)):
                continue
            if len(parts) == 1:
                return Population(None)
            return Population(
                people,
                "GeoNames'",
                f"the population is that of the whole country, and the counts are the sum of"
                f" {len(parts)} of its parts. If there are more, give --population",
            )
        return Population(people, "GeoNames'")

    def _is_label(self, name: str, place: Place, depth: int) -> bool:
        """Whether a country's only part is no part: its own name, or a region of the world."""
        is_shared = len(set(self.places.names[self.places.names[:, depth] == name, 0])) > 1
        is_above = any(word in name_key(name) for word in _ABOVE_COUNTRIES)
        is_above = is_above and self.places.levels[depth] == "region"
        is_same = country_code(name) == self.countries.get(place.name)
        return (
            is_shared
            or is_above
            or is_same
            or name_key(name) in ("all", "total", "national", "na", "n/a")
        )
