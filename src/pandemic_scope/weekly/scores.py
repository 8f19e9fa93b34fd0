"""Scores of forecasts of examples, which are on the log scale, and the baseline to beat there."""

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.forecasting.quantiles import central_interval, covers, weighted_interval_score
from pandemic_scope.learning.examples import Examples
from pandemic_scope.weekly.features import HORIZONS
from pandemic_scope.weekly.member import LEVELS

# Hubs ask for four weeks, so those count most.
_HORIZON_WEIGHTS = np.array([1, 1, 0.9, 0.8, 0.3, 0.25, 0.2, 0.2])
_DAMPING = 0.7


def outcomes_and_weights(examples: Examples) -> tuple[Floats, Floats]:
    """Each is [row, horizon]. A week that was never reported has no weight."""
    outcomes, weight = examples.targets[:, :HORIZONS], examples.targets[:, HORIZONS:]
    return np.nan_to_num(outcomes), np.where(np.isnan(outcomes), 0, weight * _HORIZON_WEIGHTS)


def score_changes(examples: Examples, changes: Floats) -> dict[str, float]:
    outcomes, weights = outcomes_and_weights(examples)
    each = {"log_wis": weighted_interval_score(outcomes, changes, LEVELS)}
    for percent in (50, 95):
        interval = central_interval(changes, LEVELS, percent / 100)
        each[f"coverage_{percent}"] = covers(outcomes, *interval)
    return {name: float(np.average(values, weights=weights)) for name, values in each.items()}


def damped_trend(train: Examples, features: pd.DataFrame) -> Floats:
    """Recent growth fades, and errors are those of training rows that were about as noisy."""
    edges = np.quantile(train.features["noise_26"], [0.2, 0.4, 0.6, 0.8])
    train_band, band = (np.digitize(rows["noise_26"], edges) for rows in (train.features, features))
    errors = train.targets[:, :HORIZONS] - _trend(train.features)
    spread = np.empty((len(features), HORIZONS, len(LEVELS)))
    for number in np.unique(band):
        alike = errors[train_band == number] if number in train_band else errors
        spread[band == number] = np.nanquantile(alike, LEVELS, axis=0).T
    return _trend(features)[..., None] + spread


def _trend(features: pd.DataFrame) -> Floats:
    """From the growth of all places over two weeks, which beats a place's own."""
    growth = features[["all_growth_1", "all_growth_2"]].mean(axis=1).to_numpy()
    return growth[:, None] * np.cumsum(_DAMPING ** np.arange(1, HORIZONS + 1))
