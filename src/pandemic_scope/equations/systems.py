"""Simulated systems whose equations are known, to try discovery on."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError

RECOVERY_RATE = 0.2
_STEP_DAYS, _STEP_VALUES = [10, 55, 90, 130], np.array([2.5, 1, 0.8, 1.1, 1])
_R0: dict[str, Callable[[Floats], Floats]] = {
    "sir": lambda t: np.full_like(t, 2.0),
    "sir-stepped": lambda t: _STEP_VALUES[np.digitize(t, _STEP_DAYS)],
    "sir-decaying": lambda t: 20 * np.exp(-0.1 * t),
}


def _solved(
    slopes: Callable[..., list[float]], start: dict[str, float], time: Floats
) -> pd.DataFrame:
    solution = solve_ivp(
        slopes, (0, time[-1]), list(start.values()), t_eval=time, rtol=1e-10, atol=1e-13
    )
    return pd.DataFrame(solution.y.T, pd.Index(time, name="t"), list(start))


def simulate_system(name: str) -> tuple[pd.DataFrame, list[str]]:
    """A table by time, and which of its columns are inputs."""
    if name == "cubic":

        def oscillator(_: float, state: Floats) -> list[float]:
            x, y = state**3
            return [-0.1 * x + 2 * y, -2 * x - 0.1 * y]

        return _solved(oscillator, {"x": 2, "y": 0}, np.arange(2501) / 100), []

    if name not in _R0:
        raise UserError(f"there is no system {name!r}, only cubic, {', '.join(_R0)}")

    def sir(t: float, state: Floats) -> list[float]:
        susceptible, infected, _ = state
        infections = float(_R0[name](np.array(t))) * RECOVERY_RATE * susceptible * infected
        return [-infections, infections - RECOVERY_RATE * infected, RECOVERY_RATE * infected]

    table = _solved(sir, {"S": 0.999, "I": 0.001, "R": 0}, np.arange(3201) / 20)
    if name == "sir":
        return table, []
    return table.assign(R0=_R0[name](table.index.to_numpy())), ["R0"]
