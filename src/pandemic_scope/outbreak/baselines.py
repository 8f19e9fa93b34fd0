"""Simple forecasts of total deaths.

Each takes the model's features, and gives countries by horizons.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.forecasting.halves import half_of

_WEEK = 7
_REGRESSORS = [
    "log_total_deaths",
    "log_deaths_week_1",
    "log_cases_week_1",
    "cases_growth",
    "log_population",
]


def _counts(features: pd.DataFrame, name: str) -> Floats:
    return np.expm1(features[[name]].to_numpy())


def last_weeks_deaths(features: pd.DataFrame, ahead: Ints) -> Floats:
    return (
        _counts(features, "log_total_deaths")
        + _counts(features, "log_deaths_week_1") * ahead / _WEEK
    )


def last_weeks_growth(features: pd.DataFrame, ahead: Ints) -> Floats:
    """Each week's deaths are the last's, times last week's ratio to the week before."""
    weeks = np.arange(1, ahead.max() // _WEEK + 1)
    weekly = _counts(features, "log_deaths_week_1") * np.exp(
        features[["deaths_growth"]].to_numpy() * weeks
    )
    total = _counts(features, "log_total_deaths") + weekly.cumsum(axis=1)[:, ahead // _WEEK - 1]
    return np.minimum(total, np.exp(features[["log_population"]].to_numpy()))


def median_regression(features: pd.DataFrame, true: pd.DataFrame, asked: Sequence[str]) -> Floats:
    """Trained on the real countries of the tuning half, leaving out the one that it is asked
    about.
    """
    from sklearn.linear_model import QuantileRegressor

    tuning, x = (
        [name for name in features.index if half_of(name) == "tuning"],
        features[_REGRESSORS],
    )
    predicted = np.full((len(asked), true.shape[1]), np.nan)
    for row, name in enumerate(asked):
        if others := [other for other in tuning if other != name]:
            for column, target in enumerate(true):
                line = QuantileRegressor(alpha=0).fit(
                    x.loc[others], np.log1p(true.loc[others, target])
                )
                predicted[row, column] = max(
                    line.predict(x.loc[[name]])[0], x.at[name, "log_total_deaths"]
                )
    return np.expm1(np.minimum(predicted, np.log(1e10)))
