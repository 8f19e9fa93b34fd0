"""Widen or narrow a forecast by how the model has lately done on the same table."""

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.forecasting.quantiles import weighted_interval_score
from pandemic_scope.weekly.member import LEVELS

PAST_ORIGINS = 10
PAST_HORIZONS = 4
_FACTORS = np.geomspace(0.8, 2.0, 25)
_MEDIAN = len(LEVELS) // 2
_PRIOR_ORIGINS = 4.0
_PRIOR_FORECASTS = 60.0


def widened(quantiles: Floats, factor: Floats | float) -> Floats:
    median = quantiles[..., _MEDIAN, None]
    return median + factor * (quantiles - median)


def width_factor(quantiles: Floats, outcomes: Floats) -> float:
    """The widening that would have scored best, drawn towards 1 while there are few errors.

    ``quantiles`` is [origin, place, horizon, level]. ``outcomes`` is NaN where not yet known.
    """
    width = quantiles[..., -1] - quantiles[..., 0]
    known = ~np.isnan(outcomes) & (width > 0)
    if not known.any():
        return 1.0
    scores = [
        np.mean(
            weighted_interval_score(outcomes[known], widened(quantiles[known], factor), LEVELS)
            / width[known]
        )
        for factor in _FACTORS
    ]
    # Places err together, so many places do not make up for few weeks.
    doubt = _PRIOR_ORIGINS / known.any(axis=(1, 2)).sum() + _PRIOR_FORECASTS / known.sum()
    return float(_FACTORS[np.argmin(scores)] ** (1 / (1 + doubt)))
