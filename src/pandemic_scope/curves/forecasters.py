"""The forecasters of the backtest, besides persistence and SINDy."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import stdtrit

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.ahead import carry_on
from pandemic_scope.curves.likelihood import fit_likelihood
from pandemic_scope.curves.settings import FitSettings, TrendSettings
from pandemic_scope.curves.squares import fit_squares
from pandemic_scope.data.counts import Counts
from pandemic_scope.forecasting.forecaster import (
    WEEK,
    ForecastError,
    OneSeries,
    Predict,
    known_daily,
    with_past_errors,
)
from pandemic_scope.forecasting.logistic import fit_logistic
from pandemic_scope.forecasting.quantiles import HUB_LEVELS

_PATHS = 2000


def _population(history: Counts) -> float:
    if history.population is None or history.population <= history.total.sum(axis=1).max():
        raise ForecastError("no population")
    if "deaths" not in history.total:
        raise ForecastError("no deaths")
    return history.population


def _quantiles(added: Floats, horizons: Sequence[int]) -> Floats:
    return np.quantile(added[:, np.array(horizons) - 1], HUB_LEVELS, axis=0).T


@dataclass(frozen=True)
class Logistic(OneSeries):
    window: int

    def predict(self, daily: Floats, horizons: Sequence[int], rng: np.random.Generator) -> Floats:
        total = daily[-self.window :].cumsum()
        ahead = fit_logistic(total)(len(total) - 1.0 + np.array([0, *horizons]))
        return with_past_errors(ahead[1:] - ahead[0], daily, horizons)


@dataclass(frozen=True)
class Trend(OneSeries):
    """Last week's count, times a damped share of its recent week-on-week growth."""

    settings: TrendSettings

    def predict(self, daily: Floats, horizons: Sequence[int], rng: np.random.Generator) -> Floats:
        days = np.pad(daily, (5 * WEEK, 0))[-5 * WEEK :].reshape(5, WEEK)
        weeks, ends = days.sum(axis=1) + 1, days[:, -3:].sum(axis=1) + 1
        growth, latest = (np.diff(np.log(counts)).clip(-1.5, 1.5) for counts in (weeks, ends))
        expected = (
            np.dot(self.settings.weights, [latest[-1], growth[-1], growth[-2]]) + self.settings.pull
        )
        floor, share = self.settings.spread
        sd = np.sqrt(floor**2 + share**2 * np.mean(np.diff(growth) ** 2) + 2 / weeks[-1])
        span = np.array(horizons)[:, None] / WEEK
        change = np.sqrt(span) * (expected + sd * stdtrit(5, HUB_LEVELS))
        return np.maximum(weeks[-1] * np.exp(change) - 1, 0) * span


@dataclass(frozen=True)
class Arima(OneSeries):
    """On the square root of the daily counts, which evens out their variance."""

    order: tuple[int, int, int]
    window: int

    def predict(self, daily: Floats, horizons: Sequence[int], rng: np.random.Generator) -> Floats:
        from statsmodels.tsa.arima.model import ARIMA

        roots, days = np.sqrt(daily[-self.window :]), max(horizons)
        if not np.ptp(roots):
            return np.outer(horizons, np.full(len(HUB_LEVELS), daily[-1]))
        try:
            with warnings.catch_warnings(action="ignore"):
                fit = ARIMA(roots, order=self.order, concentrate_scale=True).fit(cov_type="none")
                mean, response = fit.forecast(days), fit.impulse_responses(days)[:days]
        except (ValueError, IndexError, np.linalg.LinAlgError) as error:
            raise ForecastError("no fit") from error
        shocks = rng.standard_normal((_PATHS, days)) * np.sqrt(fit.scale)
        paths = np.maximum(mean + shocks @ np.triu(scipy.linalg.toeplitz(response)), 0) ** 2
        return _quantiles(paths.cumsum(axis=1), horizons)


@dataclass(frozen=True)
class Sird:
    settings: FitSettings

    def fit(self, history: Counts, rng: np.random.Generator) -> Predict:
        posterior = fit_likelihood(history, _population(history), self.settings, rng)

        def predict(series: str, horizons: Sequence[int]) -> Floats:
            paths = carry_on(posterior, max(horizons), self.settings, rng)[series]
            return _quantiles(paths - posterior.last[series], horizons)

        return predict


class SirdSquares:
    """The recipe's curve. Its own rise is added to the last count, which spares it its offset."""

    def fit(self, history: Counts, rng: np.random.Generator) -> Predict:
        population, total = _population(history), history.from_first_case().total
        rates = fit_squares(total, population, {})

        def predict(series: str, horizons: Sequence[int]) -> Floats:
            course = rates.course(len(total) + max(horizons))[series][len(total) - 1 :]
            return with_past_errors(
                course[list(horizons)] - course[0], known_daily(history, series), horizons
            )

        return predict
