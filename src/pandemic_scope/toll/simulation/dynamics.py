"""The two dynamics, expressed as the data that the kernel is handed."""

from functools import lru_cache

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.epi.world.model import World
from pandemic_scope.toll.simulation.kernel.state import Network
from pandemic_scope.toll.simulation.settings import Dynamics

_NOBODY = 1e-300


def daily_flows(world: World, dynamics: Dynamics) -> Floats:
    flows = world.flow_matrix
    return (flows + flows.T) / 2 if dynamics.name == "conserving" else flows


def daily_rates(scenarios: pd.DataFrame, dynamics: Dynamics) -> Floats:
    """Beta, gamma and omega for each scenario."""
    names = ("r0", "recovery_days", "mortality_rate")
    r0, recovery_days, omega = (scenarios[name].to_numpy(float) for name in names)
    gamma = 1 / recovery_days
    rates = np.column_stack([r0 / recovery_days, gamma, omega])
    if dynamics.name == "conserving":
        rates[:, 1:] /= np.maximum(gamma + omega, 1)[:, None]
    return rates


@lru_cache(maxsize=4)
def build_network(world: World, dynamics: Dynamics) -> Network:
    flows = daily_flows(world, dynamics)
    busiest_first = np.argsort(-flows, axis=1, kind="stable")
    ranked = np.take_along_axis(flows, busiest_first, axis=1)
    # Keep each row's routes and the zero after them. The diagonal makes sure that there is one.
    lengths = (ranked > 0).sum(axis=1) + 1
    kept = np.arange(world.size) < lengths[:, None]
    conserving = dynamics.name == "conserving"
    return Network(
        first_route=(np.cumsum(lengths) - lengths).astype(np.uint64),
        destination=busiest_first[kept].astype(np.uint32),
        flow=ranked[kept],
        smallest_pool=np.maximum(flows.sum(axis=1) * conserving, _NOBODY),
        fewest_infected=0.0 if conserving else -np.inf,
    )


def first_cases(scenarios: pd.DataFrame) -> Floats:
    """How many are infected in the origin on day 0: one, unless the scenario says otherwise."""
    given = scenarios.get("first_cases", np.ones(len(scenarios)))
    return np.nan_to_num(np.asarray(given, float), nan=1)
