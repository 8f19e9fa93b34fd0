"""What a forecaster of counts is, and the baseline that all are held against."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.data.counts import Counts
from pandemic_scope.forecasting.quantiles import HUB_LEVELS

WEEK = 7
_PAST_ERRORS = 28


class ForecastError(RuntimeError):
    """A method has no answer for this history. The message is the reason, in a word or two."""


# From a series and horizons, to the ``HUB_LEVELS`` quantiles of the count added by each horizon.
Predict = Callable[[str, Sequence[int]], Floats]


class Forecaster(Protocol):
    def fit(self, history: Counts, rng: np.random.Generator) -> Predict:
        """Either step may raise ``ForecastError``."""


class OneSeries(ABC):
    """A forecaster that takes cases and deaths each on their own."""

    def fit(self, history: Counts, rng: np.random.Generator) -> Predict:
        return lambda series, horizons: self.predict(known_daily(history, series), horizons, rng)

    @abstractmethod
    def predict(
        self, daily: Floats, horizons: Sequence[int], rng: np.random.Generator
    ) -> Floats: ...


def known_daily(history: Counts, series: str) -> Floats:
    """Daily counts for methods that need one on every day: gaps shared out, and falls as 0."""
    return np.maximum(np.diff(history.total[series].interpolate().fillna(0)), 0)


def with_past_errors(points: Floats, daily: Floats, horizons: Sequence[int]) -> Floats:
    """Quantiles round point forecasts, from persistence's own errors in the last four weeks.

    The errors are taken on the square-root scale, and with both signs.
    """
    total, quantiles = np.append(0, daily.cumsum()), []
    for point, days in zip(points, horizons, strict=True):
        origins = np.arange(WEEK, len(total) - days)[-_PAST_ERRORS:]
        carried_on = (total[origins] - total[origins - WEEK]) * days / WEEK
        errors = np.sqrt(total[origins + days] - total[origins]) - np.sqrt(carried_on)
        spread = np.quantile([*errors, *-errors] or [0], HUB_LEVELS)
        quantiles.append(np.maximum(np.sqrt(np.maximum(point, 0)) + spread, 0) ** 2)
    return np.array(quantiles)


class Persistence(OneSeries):
    """Last week's daily mean, carried on."""

    def predict(self, daily: Floats, horizons: Sequence[int], rng: np.random.Generator) -> Floats:
        return with_past_errors(daily[-WEEK:].mean() * np.array(horizons), daily, horizons)
