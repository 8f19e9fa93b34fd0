"""SINDy as a forecaster: a map for the running total, found afresh at each origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.equations.equations import Equations, Run
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.regression import Regression
from pandemic_scope.equations.settings import Candidates
from pandemic_scope.forecasting.forecaster import ForecastError
from pandemic_scope.forecasting.history import History


@dataclass(frozen=True)
class Sindy:
    degree: int
    lags: int
    cutoff: float
    window: int

    def __call__(self, history: History, horizons: Sequence[int], rng: object) -> Floats:
        total = history.values.to_numpy()[:, 0].cumsum()[-self.window :]
        scale = max(total[-1], 1)
        n, ahead = len(total), max(horizons)
        states = np.pad(total / scale, (0, ahead))[:, None]
        run = Run(np.arange(n + ahead, dtype=float), states, np.empty((n + ahead, 0)))
        library = Library.of(
            Candidates(form="discrete", degree=self.degree, lags=self.lags), ["x"], []
        )
        (coefficients,) = Regression.of(library, run.head(n)).solve(library, [(self.cutoff, 1e-7)])
        path = Equations(library, coefficients).simulate(run, n - 1)[:, 0] * scale
        if np.isnan(path).any():
            raise ForecastError("diverged")
        return path[None, list(horizons)] - path[0]
