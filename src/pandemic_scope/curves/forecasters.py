"""The models that ``pscope backtest`` holds against the baselines. Each takes one region."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.ahead import carry_on
from pandemic_scope.curves.likelihood import fit_likelihood
from pandemic_scope.curves.settings import FitSettings
from pandemic_scope.curves.squares import fit_squares
from pandemic_scope.data.counts import Counts
from pandemic_scope.forecasting.forecaster import ForecastError
from pandemic_scope.forecasting.history import History
from pandemic_scope.forecasting.logistic import fit_logistic
from pandemic_scope.forecasting.quantiles import HUB_LEVELS

_PATHS = 2000


def history_of(counts: Counts, targets: Sequence[str]) -> History:
    """A region's running totals, with each day's report beside them as ``new_cases`` and so on."""
    columns = counts.total.join(counts.new.add_prefix("new_"))
    return History(
        {name: columns[name].to_frame(counts.region) for name in columns},
        targets,
        cumulative=True,
        populations={counts.region: counts.population} if counts.population else {},
    )


def _counts_of(history: History) -> tuple[Counts, float]:
    (region,) = history.places
    columns = pd.DataFrame({name: frame[region] for name, frame in history.series.items()})
    total = columns.filter(["cases", "deaths"])
    population = history.populations.get(region, 0)
    if population <= total.sum(axis=1).max():
        raise ForecastError("no population")
    if "deaths" not in total:
        raise ForecastError("no deaths")
    new = columns["new_" + total.columns].set_axis(total.columns, axis=1)
    return Counts(region, None, population, new, total), population


def _quantiles(added: Floats, horizons: Sequence[int]) -> Floats:
    """From paths of the count added by each day."""
    return np.quantile(added[:, np.array(horizons) - 1], HUB_LEVELS, axis=0).T[None]


@dataclass(frozen=True)
class Logistic:
    window: int

    def __call__(self, history: History, horizons: Sequence[int], rng: object) -> Floats:
        total = history.values.to_numpy()[-self.window :, 0].cumsum()
        curve = fit_logistic(total)(len(total) - 1.0 + np.array([0, *horizons]))
        return curve[None, 1:] - curve[0]


@dataclass(frozen=True)
class Arima:
    """On the square root of the daily counts, which evens out their variance."""

    order: tuple[int, int, int]
    window: int

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator
    ) -> Floats:
        from statsmodels.tsa.arima.model import ARIMA

        daily = history.values.to_numpy()[-self.window :, 0]
        roots = np.sqrt(daily)
        days = max(horizons)
        if not np.ptp(roots):
            return np.outer(horizons, np.full(len(HUB_LEVELS), daily[-1]))[None]
        try:
            with warnings.catch_warnings(action="ignore"):
                fit = ARIMA(roots, order=self.order, concentrate_scale=True).fit(cov_type="none")
                mean = fit.forecast(days)
                response = fit.impulse_responses(days)[:days]
        except (ValueError, IndexError, np.linalg.LinAlgError) as error:
            raise ForecastError("no fit") from error
        shocks = rng.standard_normal((_PATHS, days)) * np.sqrt(fit.scale)
        paths = np.maximum(mean + shocks @ np.triu(scipy.linalg.toeplitz(response)), 0) ** 2
        return _quantiles(paths.cumsum(axis=1), horizons)


@dataclass(frozen=True)
class Sird:
    settings: FitSettings

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator
    ) -> dict[str, Floats]:
        posterior = fit_likelihood(*_counts_of(history), self.settings, rng)
        quantiles = {}
        for series in history.targets:
            paths = carry_on(posterior, max(horizons), self.settings, rng)[series]
            quantiles[series] = _quantiles(paths - posterior.last[series], horizons)
        return quantiles


def sird_squares(history: History, horizons: Sequence[int], rng: object) -> dict[str, Floats]:
    """The least-squares curve's own rise after the origin, which spares it its offset there."""
    counts, population = _counts_of(history)
    total = counts.from_first_case().total
    course = fit_squares(total, population, {}).course(len(total) + max(horizons))
    origin = len(total) - 1
    return {
        series: course[series][None, origin + np.array(horizons)] - course[series][origin]
        for series in history.targets
    }
