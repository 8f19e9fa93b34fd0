"""Draw realistic scenarios, run them, and cut each chosen country's reports at a forecast's
origin.
"""

import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Ints
from pandemic_scope.core.engine import usable_cores
from pandemic_scope.epi.draws import Purpose, uniform
from pandemic_scope.epi.world.model import World
from pandemic_scope.outbreak.simulation.reported import REPORTED, reported_so_far
from pandemic_scope.outbreak.simulation.reporting import run_scenario
from pandemic_scope.outbreak.simulation.settings import HORIZONS, TARGETS, Realistic
from pandemic_scope.outbreak.simulation.transmission import Differences, Drawn


@dataclass(frozen=True)
class RealisticSimulator:
    world: World
    settings: Realistic
    days: int
    seed: int

    def __call__(self, split: str, ids: Ints, threads: int | None) -> pd.DataFrame:
        return self.run(self.draw(ids), threads)

    def draw(self, ids: Ints) -> pd.DataFrame:
        """Each depends on the seed and its own id alone. Outbreaks start where people are."""

        def share(name: str) -> Any:
            return uniform(self.seed, ids, Purpose.REALISTIC_PRIOR, zlib.crc32(name.encode()))

        weights = np.sqrt(self.world.population).cumsum()
        origin = self.world.codes[np.searchsorted(weights, share("origin") * weights[-1])]
        values = {
            name: low * (high / low) ** share(name) for name, (low, high) in self.settings.priors
        }
        return pd.DataFrame({"scenario": ids, "origin": origin, **values})

    @cached_property
    def _links(self) -> tuple[Any, ...]:
        flows = (self.world.flow_matrix + self.world.flow_matrix.T) / 2
        rows, columns = np.nonzero(flows)
        per_head = np.minimum(flows[rows, columns] / self.world.population[rows], 0.1)
        return (
            np.searchsorted(rows, np.arange(self.world.size + 1)),
            np.ascontiguousarray(columns),
            per_head,
        )

    def run(self, scenarios: pd.DataFrame, threads: int | None = None) -> pd.DataFrame:
        """A row for each chosen country of each scenario. One with no reported death has none."""
        settings, ids = self.settings, scenarios["scenario"].to_numpy()
        scatter, longest = Differences(**settings.scatter.model_dump()), max(HORIZONS.values())
        last_first_death = self.days - settings.days_needed
        seeds = (uniform(self.seed, ids, Purpose.REALISTIC_CHANCE) * 2**32).astype(np.int64)
        origins = self.world.positions(scenarios["origin"])
        values = scenarios[list(Drawn._fields)].to_numpy(float)
        people, links = self.world.population.copy(), self._links

        def rows_of(n: int) -> list[list[float]]:
            chosen, reports, world_total = run_scenario(
                seeds[n],
                Drawn(*values[n]),
                scatter,
                origins[n],
                people,
                links,
                self.days,
                last_first_death,
                settings.countries,
            )
            rng, rows = np.random.default_rng(seeds[n]), []
            for country, daily in zip(chosen, reports, strict=True):
                # Half of the forecasts are made on the usual day, and half on any in the range.
                window = (
                    settings.window_days
                    if rng.random() < 0.5
                    else rng.integers(*settings.windows, endpoint=True)
                )
                total = daily[1].cumsum()
                origin = int(np.searchsorted(total, 1)) + window
                if origin + longest < self.days:
                    outcomes = total[origin + np.array([*HORIZONS.values()])]
                    known = reported_so_far(daily[:, : origin + 1])
                    rows.append([n, country, *known, *outcomes, world_total])
            return rows

        with ThreadPoolExecutor(threads or usable_cores()) as pool:
            found = [row for rows in pool.map(rows_of, range(len(ids))) for row in rows]
        table = pd.DataFrame(found, columns=["row", "country", *REPORTED, *TARGETS], dtype=float)
        table["country"] = self.world.codes[table["country"].astype(int)]
        return scenarios.iloc[table.pop("row").astype(int)].reset_index(drop=True).join(table)
