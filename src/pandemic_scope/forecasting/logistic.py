"""The logistic curve, a baseline for any running total."""

from collections.abc import Callable

import numpy as np
import scipy
from scipy.special import expit

from pandemic_scope.core.arrays import Floats


def fit_logistic(total: Floats) -> Callable[[Floats], Floats]:
    """The least-squares logistic rise from a floor, as a function of days since the first."""
    floor, rise, span = total[0], max(total[-1] - total[0], 1e-12), len(total)

    def shape(values: Floats, days: Floats) -> Floats:
        height, steepness, middle, base = values
        return base + np.exp(height) * expit(steepness * (days / span - middle))

    fit = scipy.optimize.least_squares(
        lambda values: shape(values, np.arange(span, dtype=float)) - (total - floor) / rise,
        [0.5, 6, 0.8, 0],
        bounds=([-2, 0, -2, -100], [6, span, 3, 1]),
        max_nfev=100,
    )
    return lambda days: floor + rise * shape(fit.x, days)
