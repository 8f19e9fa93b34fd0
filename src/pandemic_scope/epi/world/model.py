"""The world: countries, and the people who fly between them each day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.core.storage import fingerprint
from pandemic_scope.data.country_names import CountryNames

# The kernel's packed travellers need this bound. The busiest real country sees under a million.
MAX_DAILY_TRAVELLERS = 15_000_000
MAX_COUNTRIES = 2_000


@dataclass(frozen=True, eq=False)
class World:
    """Countries and the direct flights between them. Treat the frames as read-only.

    ``countries`` has code, name, population, and yearly arrivals and departures.
    ``flows`` has origin, destination and people_per_day, one row to a directed pair.
    """

    countries: pd.DataFrame
    flows: pd.DataFrame

    @property
    def size(self) -> int:
        return len(self.countries)

    @cached_property
    def codes(self) -> pd.Index:
        return pd.Index(self.countries["code"])

    @cached_property
    def names(self) -> CountryNames:
        return CountryNames(dict(zip(self.codes, self.countries["name"], strict=True)))

    @cached_property
    def population(self) -> Floats:
        return self.countries["population"].to_numpy(float)

    @cached_property
    def flow_matrix(self) -> Floats:
        """People a day from the row's country to the column's."""
        matrix = np.zeros((self.size, self.size))
        ends = (self.positions(self.flows[end]) for end in ("origin", "destination"))
        matrix[tuple(ends)] = self.flows["people_per_day"]
        return matrix

    @cached_property
    def busiest_first(self) -> Ints:
        """Countries' positions by arrivals plus departures: the order in which they close."""
        traffic = self.countries["arrivals"] + self.countries["departures"]
        return np.argsort(-traffic.to_numpy(), kind="stable")

    @cached_property
    def fingerprint(self) -> str:
        """Equal for worlds that simulate alike."""
        arrays = (self.codes, self.population, self.busiest_first, self.flow_matrix)
        return fingerprint([array.tolist() for array in arrays])

    def positions(self, codes: pd.Series) -> Ints:
        found = self.codes.get_indexer(codes)
        if (found < 0).any():
            raise KeyError(f"not a country of this world: {codes[found < 0].iloc[0]}")
        return found
