"""Draw scenarios: a disease, an origin and a response."""

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.epi.draws import Purpose, uniform
from pandemic_scope.epi.world.model import World
from pandemic_scope.toll.simulation.settings import Ranges

# The columns that are drawn from the range of the same name in the settings.
PARAMETERS = ["r0", "recovery_days", "mortality_rate", "n_closed", "react_time"]


def draw_scenarios(world: World, ranges: Ranges, seed: int, ids: Ints) -> pd.DataFrame:
    """The scenarios with these ids. Each depends on the seed and its own id alone."""

    def between(purpose: Purpose, low: float, high: float) -> Floats:
        return low + (high - low) * uniform(seed, ids, purpose)

    def whole(purpose: Purpose, low: int, high: int) -> Ints:
        return np.minimum(between(purpose, low, high + 1).astype(np.int64), high)

    # A unit-rate exponential truncated to a range is uniform in exp(-x).
    survival = between(Purpose.MORTALITY_RATE, *np.exp(-np.array(ranges.mortality_rate)))
    return pd.DataFrame(
        {
            "scenario": ids,
            "origin": world.codes[whole(Purpose.ORIGIN, 0, world.size - 1)],
            "r0": between(Purpose.R0, *ranges.r0),
            "recovery_days": between(Purpose.RECOVERY_DAYS, *ranges.recovery_days),
            "mortality_rate": np.clip(-np.log(survival), *ranges.mortality_rate),
            "n_closed": whole(Purpose.N_CLOSED, *ranges.n_closed),
            "react_time": whole(Purpose.REACT_TIME, *ranges.react_time),
        }
    )
