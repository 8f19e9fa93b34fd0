"""The thesis's 19 features."""

import numpy as np
import pandas as pd

from pandemic_scope.epi.world.graph import country_profile
from pandemic_scope.epi.world.model import World
from pandemic_scope.toll.features.outbreaks import Outbreaks, ratio
from pandemic_scope.toll.simulation.settings import WINDOW_DAYS


def thesis_features(outbreaks: Outbreaks, world: World) -> pd.DataFrame:
    window = outbreaks.window
    cases, deaths = window.new_infected.sum(axis=1), window.new_dead.sum(axis=1)
    change_in_infected = window.infected[:, -1] - window.infected[:, 0]
    powers = pd.DataFrame(
        {
            "inf_pow_1": cases / WINDOW_DAYS,
            "inf_pow_2": ratio(change_in_infected, window.infected[:, 0]),
            "mort_pow_1": ratio(deaths, cases),
            "mort_pow_2": ratio(deaths, change_in_infected),
            "mort_pow_3": ratio(deaths, window.new_recovered.sum(axis=1)),
        }
    )
    logs = (np.sign(powers) * np.log1p(powers.abs())).add_suffix("_log")
    response = pd.DataFrame(
        {
            "recovery_days": outbreaks.recovery_days,
            "n_closed": outbreaks.n_closed,
            "react_time": outbreaks.react_time,
        }
    )
    origin = country_profile(world).loc[outbreaks.origin].reset_index(drop=True)
    return pd.concat([powers, logs, response, origin], axis=1).astype(float)
