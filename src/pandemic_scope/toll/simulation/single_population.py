"""The SIRD equations for one well-mixed population, in continuous time."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from pandemic_scope.core.arrays import Floats
from pandemic_scope.toll.simulation.trajectory import SERIES


def solve_sird(
    population: float,
    r0: float,
    recovery_days: float,
    mortality_rate: float,
    days: int,
    first_cases: int = 1,
) -> pd.DataFrame:
    """The compartments at the end of each day and that day's new counts."""
    beta, gamma, omega = r0 / recovery_days, 1 / recovery_days, mortality_rate

    def slopes(_: float, state: Floats) -> list[float]:
        cases, infected = state[:2]
        infections = beta * (1 - cases / population) * infected
        removals = [gamma * infected, omega * infected]
        return [infections, infections - sum(removals), *removals]

    # Cases stand in for S, which would lose the first few of them to rounding.
    solution = solve_ivp(
        slopes,
        (0, days),
        [first_cases, first_cases, 0, 0],
        "LSODA",
        np.arange(days + 1),
        rtol=1e-10,
        atol=1e-12,
    )
    cases, infected, recovered, dead = np.maximum(solution.y, 0)
    stocks = np.maximum([population - cases, infected, recovered, dead], 0)[:, 1:]
    new = np.maximum(np.diff([cases, recovered, dead]), 0)
    return pd.DataFrame(np.vstack([stocks, new]).T, columns=SERIES).rename_axis("day")
