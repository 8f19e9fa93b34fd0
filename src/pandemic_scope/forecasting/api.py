"""What a user's own forecaster needs, and the baselines to hold it against."""

from pandemic_scope.forecasting.baselines import (
    Climatology,
    DampedTrend,
    Flat,
    SameWeekLastYear,
    Trend,
)
from pandemic_scope.forecasting.forecaster import Forecaster, ForecastError
from pandemic_scope.forecasting.history import History
from pandemic_scope.forecasting.quantiles import HUB_LEVELS

__all__ = [
    "HUB_LEVELS",
    "Climatology",
    "DampedTrend",
    "Flat",
    "ForecastError",
    "Forecaster",
    "History",
    "SameWeekLastYear",
    "Trend",
]
