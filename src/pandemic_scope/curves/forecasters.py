"""The models that ``pscope backtest`` holds against the baselines. Each takes one region."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.forecast import forecast_paths
from pandemic_scope.curves.likelihood import fit_likelihood
from pandemic_scope.curves.observed import SERIES, Observed, unreported
from pandemic_scope.curves.settings import BacktestSettings, FitSettings
from pandemic_scope.curves.squares import fit_squares
from pandemic_scope.data.counts import Counts
from pandemic_scope.forecasting.baselines import DampedTrend, Flat, TunedTrend
from pandemic_scope.forecasting.forecaster import Forecaster, ForecastError
from pandemic_scope.forecasting.history import WEEK, History, report_step
from pandemic_scope.forecasting.logistic import fit_logistic
from pandemic_scope.forecasting.quantiles import HUB_LEVELS

BASELINE = "persistence"
NO_POPULATION = "no population"
_PATHS = 2000
_FEWEST_ARIMA_REPORTS, _MOST_ARIMA_REPORTS = 4, 20


def named_forecasters(settings: BacktestSettings, fit: FitSettings) -> dict[str, Forecaster]:
    from pandemic_scope.equations.api import Sindy

    window = settings.window_days
    return {
        BASELINE: Flat(WEEK, scale="sqrt", past_errors=4 * WEEK),
        "logistic": Logistic(window),
        "trend": CaseTrend(TunedTrend(**settings.trend.model_dump())),
        "arima": Arima(settings.arima_order, window),
        "sird": Sird(fit.model_copy(update={"window_days": window})),
        "sird_squares": SirdSquares(fit),
        "sindy": Sindy(**settings.sindy.model_dump(), window=window),
    }


def history_of(counts: Counts, targets: Sequence[str]) -> History:
    """A region's running totals, with each day's report beside them as ``new_cases`` and so on."""
    columns = (counts.total + unreported(counts)).join(counts.new.add_prefix("new_"))
    return History(
        {name: columns[name].to_frame(counts.region) for name in columns},
        targets,
        cumulative=True,
        populations={counts.region: counts.population} if counts.population else {},
    )


def _observed(history: History, settings: FitSettings, from_first_case: bool = False) -> Observed:
    (region,) = history.places
    columns = pd.DataFrame({name: frame[region] for name, frame in history.series.items()})
    if from_first_case:
        columns = columns[(columns.filter(SERIES).iloc[:, 0] > 0).cummax()]
    total = columns.filter(SERIES)
    population = history.populations.get(region, 0)
    if population <= total.sum(axis=1).max():
        raise ForecastError(NO_POPULATION)
    new = columns["new_" + total.columns].set_axis(total.columns, axis=1)
    return Observed.of(total, new, population, settings)


def _step(history: History) -> int:
    return report_step(history.series[history.target].iloc[:, 0])


def _quantiles(added: Floats, horizons: Sequence[int]) -> Floats:
    """From paths of the count added by each day."""
    return np.quantile(added[:, np.array(horizons) - 1], HUB_LEVELS, axis=0).T[None]


@dataclass(frozen=True)
class CaseTrend:
    """The tuned trend needs each week's count. Other reports get a trend from one to the next."""

    tuned: TunedTrend

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator
    ) -> Floats:
        step = _step(history)
        if step <= WEEK:
            return self.tuned(history, horizons, rng)
        return DampedTrend(step, step, damping=1 - 1 / step)(history, horizons, rng)


@dataclass(frozen=True)
class Logistic:
    window: int

    def __call__(self, history: History, horizons: Sequence[int], rng: object) -> Floats:
        total = history.values.to_numpy()[-self.window :, 0].cumsum()
        curve = fit_logistic(total)(len(total) - 1.0 + np.array([0, *horizons]))
        return curve[None, 1:] - curve[0]


@dataclass(frozen=True)
class Arima:
    """On the square root of the daily counts, which evens out their variance.

    Where reports are not daily, it is ARIMA(1,1,0) on the daily mean of each report's span.
    """

    order: tuple[int, int, int]
    window: int

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator
    ) -> Floats:
        from statsmodels.tsa.arima.model import ARIMA

        step = _step(history)
        daily = history.values.to_numpy()[-max(self.window, _MOST_ARIMA_REPORTS * step) :, 0]
        means = daily[len(daily) % step :].reshape(-1, step).mean(axis=1)
        roots = np.sqrt(means)
        if len(roots) < _FEWEST_ARIMA_REPORTS:
            raise ForecastError("too few reports")
        order = self.order if step == 1 else (1, 1, 0)
        steps = math.ceil(max(horizons) / step)
        try:
            if not np.ptp(roots):
                return np.outer(horizons, np.full(len(HUB_LEVELS), means[-1]))[None]
            with warnings.catch_warnings(action="ignore"):
                fit = ARIMA(roots, order=order, concentrate_scale=True).fit(cov_type="none")
                mean = fit.forecast(steps)
                response = fit.impulse_responses(steps)[:steps]
        except (ValueError, IndexError, np.linalg.LinAlgError) as error:
            raise ForecastError("no fit") from error
        shocks = rng.standard_normal((_PATHS, steps)) * np.sqrt(fit.scale)
        paths = np.maximum(mean + shocks @ np.triu(scipy.linalg.toeplitz(response)), 0) ** 2
        return _quantiles(paths.repeat(step, axis=1).cumsum(axis=1), horizons)


@dataclass(frozen=True)
class Sird:
    settings: FitSettings

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator
    ) -> dict[str, Floats]:
        observed = _observed(history, self.settings)
        posterior = fit_likelihood(observed, rng)
        last = observed.named(observed.filled.iloc[-1].to_dict())
        quantiles = {}
        for series in history.targets:
            paths = observed.named(forecast_paths(posterior, max(horizons), rng))
            quantiles[series] = _quantiles(paths[series] - last[series], horizons)
        return quantiles


@dataclass(frozen=True)
class SirdSquares:
    """The least-squares curve's own rise after the origin, which spares it its offset there."""

    settings: FitSettings

    def __call__(self, history: History, horizons: Sequence[int], rng: object) -> dict[str, Floats]:
        observed = _observed(history, self.settings, from_first_case=True)
        origin = len(observed.total) - 1
        course = observed.named(fit_squares(observed, {}).course(origin + 1 + max(horizons)))
        return {
            series: course[series][None, origin + np.array(horizons)] - course[series][origin]
            for series in history.targets
        }
