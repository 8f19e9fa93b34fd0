"""A pooled autoregression: one linear model of the lags and covariates, for all places alike.

A second linear model gives the log of the errors' size. Quantiles are those of the errors, once
they are divided by that size.
"""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.family import Fitting

IMPORTS: list[str] = []
FITS_QUANTILES = True

_FILE = "coefficients.npz"
_SMALLEST_ERROR = 0.05


class Params(Settings):
    ridge: PositiveFloat  # the penalty on squared coefficients, beside the mean squared error
    most_rows: PositiveInt | None = None


@dataclass(frozen=True)
class Regression:
    centre: Floats  # [input, target], with the intercepts in the last row
    log_size: Floats  # likewise
    errors: Floats  # [target, level]; no levels, if it predicts a mean

    def predict(self, x: Floats) -> Floats:
        centre = _linear(x, self.centre)
        if not self.errors.size:
            return centre[:, 0].clip(0, 1)
        size = np.exp(_linear(x, self.log_size))
        return (centre[..., None] + size[..., None] * self.errors).reshape(len(x), -1)

    def save(self, folder: Path) -> None:
        np.savez(folder / _FILE, **asdict(self))


def fit(params: Params, fitting: Fitting) -> Regression:
    fitting = fitting.sampled(params.most_rows)
    x, y = fitting.x, fitting.y.reshape(len(fitting.x), -1)
    weights = np.ones_like(y) if fitting.weights is None else fitting.weights
    centre = _ridge(x, y, weights, params.ridge)
    if not fitting.levels:
        return Regression(centre, np.zeros_like(centre), np.empty((1, 0)))
    # Weighing each row by the inverse of its error moves the fit from the mean towards the median.
    distance = np.abs(y - _linear(x, centre)) + _SMALLEST_ERROR
    centre = _ridge(x, y, weights / distance, params.ridge)
    error = y - _linear(x, centre)
    log_size = _ridge(x, np.log(np.abs(error) + _SMALLEST_ERROR), weights, params.ridge)
    standard = error / np.exp(_linear(x, log_size))
    errors = np.quantile(standard, fitting.levels, axis=0, weights=weights, method="inverted_cdf")
    return Regression(centre, log_size, errors.T)


def _linear(x: Floats, coefficients: Floats) -> Floats:
    return x @ coefficients[:-1] + coefficients[-1]


def _ridge(x: Floats, y: Floats, weights: Floats, penalty: float) -> Floats:
    design = np.column_stack([x, np.ones(len(x))])
    penalties = np.diag([penalty] * x.shape[1] + [0.0])
    columns = []
    for target, weight in zip(y.T, weights.T, strict=True):
        root = np.sqrt(weight / weight.sum())
        weighted = design * root[:, None]
        columns.append(
            np.linalg.solve(weighted.T @ weighted + penalties, (target * root) @ weighted)
        )
    return np.column_stack(columns)


def load(folder: Path) -> Regression:
    with np.load(folder / _FILE) as arrays:
        return Regression(**arrays)
