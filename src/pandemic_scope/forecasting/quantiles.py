"""Scores of probabilistic forecasts. Quantiles run along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from pandemic_scope.core.arrays import Floats

# The 23 levels that forecast hubs collect.
HUB_LEVELS = np.round([0.01, 0.025, *np.arange(0.05, 0.96, 0.05), 0.975, 0.99], 3)


def known_quantiles(draws: Floats) -> Floats:
    """Each column's ``HUB_LEVELS`` without its NaNs: ``np.nanquantile``, minus its slow loop."""
    if not len(draws):
        return np.full((draws.shape[1], len(HUB_LEVELS)), np.nan)
    ordered = np.sort(draws, axis=0).T  # NaN sorts last
    last = np.maximum((~np.isnan(ordered)).sum(axis=1, keepdims=True) - 1, 0)
    position = last * HUB_LEVELS
    below = position.astype(int)
    low = np.take_along_axis(ordered, below, axis=1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=1)
    return low + (high - low) * (position - below)


def at_level(quantiles: Floats, levels: Floats, level: float) -> Floats:
    return quantiles[..., int(np.flatnonzero(np.isclose(levels, level))[0])]


def central_interval(quantiles: Floats, levels: Floats, mass: float) -> tuple[Floats, Floats]:
    return at_level(quantiles, levels, (1 - mass) / 2), at_level(quantiles, levels, (1 + mass) / 2)


def weighted_interval_score(true: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """Twice the mean pinball loss, which for symmetric levels is the WIS of Bracher et al. (2021).

    It is in the units of ``true``, and equals the absolute error for a point forecast.
    """
    error = true[..., None] - quantiles
    return 2 * np.maximum(levels * error, (levels - 1) * error).mean(axis=-1)


def interval_score(true: Floats, lower: Floats, upper: Floats, mass: float) -> Floats:
    """An interval's width, plus a penalty for how far the truth lies outside it."""
    miss = np.maximum(lower - true, 0) + np.maximum(true - upper, 0)
    return upper - lower + 2 / (1 - mass) * miss


def covers(true: Floats, lower: Floats, upper: Floats) -> Floats:
    return ((lower <= true) & (true <= upper)).astype(float)


def msle(true: ArrayLike, predicted: ArrayLike) -> float:
    """Mean squared error of log(1 + count), over the days whose count is known."""
    errors = np.asarray(np.log1p(true) - np.log1p(np.maximum(predicted, 0)))
    return np.nan if np.isnan(errors).all() else float(np.nanmean(errors**2))


def band(draws: Floats, mass: float) -> dict[str, Floats]:
    """The median and the central interval of draws that run along the first axis."""
    quantiles = np.quantile(draws, [(1 - mass) / 2, 0.5, (1 + mass) / 2], axis=0)
    return dict(zip(("lower", "median", "upper"), quantiles, strict=True))
