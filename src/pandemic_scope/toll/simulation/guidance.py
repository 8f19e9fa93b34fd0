"""Choose new scenarios from where a model's errors are largest."""

from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.epi.world.graph import country_profile
from pandemic_scope.epi.world.model import World
from pandemic_scope.toll.simulation.scenarios import PARAMETERS


def _describe(scenarios: pd.DataFrame, world: World) -> Floats:
    """A scenario as drawn, and nothing of its outcome: choosing by these biases no target."""
    growth = (scenarios["r0"] - 1) / scenarios["recovery_days"] - scenarios["mortality_rate"]
    origin = country_profile(world).loc[scenarios["origin"], ["country_pop", "country_departures"]]
    return np.column_stack([scenarios[PARAMETERS], growth, origin])


def fit_error_map(scenarios: pd.DataFrame, errors: Floats, world: World, seed: int) -> Any:
    """A smooth estimate of the absolute error to expect of a scenario."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    model = HistGradientBoostingRegressor(loss="poisson", max_depth=6, random_state=seed)
    return model.fit(_describe(scenarios, world), np.abs(errors) / np.abs(errors).mean())


def choose(error_map: Any, candidates: pd.DataFrame, world: World, count: int, seed: int) -> Ints:
    """The ids of ``count`` candidates, drawn in proportion to their expected error."""
    weight = error_map.predict(_describe(candidates, world))
    rng = np.random.default_rng(seed)
    return np.sort(
        rng.choice(candidates["scenario"], count, replace=False, p=weight / weight.sum())
    )
