"""Simulated worlds as a table with a row for each place, and the examples drawn from it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Ints
from pandemic_scope.learning.examples import ID
from pandemic_scope.weekly.examples import draw_examples
from pandemic_scope.weekly.features import HORIZONS, WINDOW
from pandemic_scope.weekly.panels import Panels
from pandemic_scope.weekly.simulator import SOURCES, WEEKS, simulate

WEEK_COLUMNS = [f"week_{week}" for week in range(WEEKS)]
# How many places a world has, and the share of worlds that have so many.
_PLACES = {1: 0.25, 4: 0.13, 12: 0.26, 24: 0.26, 48: 0.1}


@dataclass(frozen=True)
class WeeklySimulator:
    """A shard's worlds are drawn together, so they depend on the seed and on the shard's ids."""

    seed: int

    def __call__(self, split: str, ids: Ints, threads: int | None) -> pd.DataFrame:
        rng = np.random.default_rng([self.seed, int(ids[0])])
        worlds = pd.DataFrame({ID: ids})
        worlds["source"] = rng.choice(list(SOURCES), len(ids), p=list(SOURCES.values()))
        worlds["places"] = rng.choice(list(_PLACES), len(ids), p=list(_PLACES.values()))
        tables = []
        for _, alike in worlds.groupby(["source", "places"]):
            source, places = alike["source"].iloc[0], alike["places"].iloc[0]
            panels = simulate(rng, source, len(alike), places)
            about = alike.assign(disease=panels.disease, last_day=panels.last_day)
            about = about.loc[about.index.repeat(places)].reset_index(drop=True)
            weeks = pd.DataFrame(panels.values.reshape(-1, WEEKS), columns=WEEK_COLUMNS)
            tables.append(pd.concat([about, weeks], axis=1))
        return pd.concat(tables, ignore_index=True)


def simulated_examples(simulations: pd.DataFrame, origins: int, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([seed, int(simulations[ID].min()), 1])
    tables = []
    for _, rows in simulations.groupby(["source", "places"]):
        worlds = rows.drop_duplicates(ID)
        values = rows[WEEK_COLUMNS].to_numpy().reshape(len(worlds), -1, WEEKS)
        panels = Panels(values, worlds["last_day"].to_numpy(), worlds["disease"].to_numpy())
        table = draw_examples(rng, panels, origins, np.arange(WINDOW, WEEKS - HORIZONS))
        tables.append(table.set_axis(worlds[ID].to_numpy()[table.index]))
    # Shuffled, because a search's trials see only the first rows.
    return pd.concat(tables).sample(frac=1, random_state=rng).reset_index(names=ID)
