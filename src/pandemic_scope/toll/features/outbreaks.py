"""Everything that a feature may read. R0, beta, omega and the outcome are not in it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.toll.simulation.window import Window


@dataclass(frozen=True)
class Outbreaks:
    """What is known of each outbreak on ``day_b``."""

    window: Window
    origin: pd.Series
    recovery_days: Floats
    n_closed: Ints
    react_time: Floats

    @classmethod
    def from_simulations(cls, simulations: pd.DataFrame) -> Self:
        return cls(
            window=Window.from_frame(simulations),
            origin=simulations["origin"],
            recovery_days=simulations["recovery_days"].to_numpy(float),
            n_closed=simulations["n_closed"].to_numpy(int),
            react_time=simulations["react_time"].to_numpy(float),
        )


def ratio(top: Floats, bottom: Floats) -> Floats:
    """``top / bottom``, and 0 for a zero divisor."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom != 0)
