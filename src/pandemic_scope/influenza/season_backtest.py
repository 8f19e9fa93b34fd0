"""Forecast whole years from the years before them, beside the shared baselines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.backtest import Backtest
from pandemic_scope.forecasting.baselines import Climatology, SameWeekLastYear
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.history import WEEK, History
from pandemic_scope.forecasting.quantiles import HUB_LEVELS, interval_score
from pandemic_scope.forecasting.scores import score_cases
from pandemic_scope.influenza.abc import highest_density
from pandemic_scope.influenza.season_fits import MASS, fit_original, fit_serfling, fit_varying
from pandemic_scope.influenza.season_models import YEAR, scaled_priors
from pandemic_scope.influenza.settings import Season

VARYING, ORIGINAL, SERFLING = "varying", "original", "serfling"
BASELINES = [SERFLING, "same_week_last_year", "climatology"]
BAND = {"q0.025": "lower", "q0.5": "median", "q0.975": "upper"}


def forecast_years(
    years: pd.DataFrame,
    chosen: Sequence[int],
    others: Mapping[str, Forecaster],
    settings: Season,
    seed: int,
) -> pd.DataFrame:
    """By year, model and week: the count, the 95% band and, where there is a count, scores."""
    if taken := others.keys() & {VARYING, ORIGINAL, *BASELINES}:
        raise UserError(f"there is a forecaster called {min(taken)!r} already")
    weeks = pd.RangeIndex(years.index[0] * YEAR, (years.index[-1] + 1) * YEAR)
    history = History(
        {"count": pd.DataFrame({"": years.to_numpy().ravel()}, weeks)}, step_days=WEEK
    )
    backtest = Backtest({**_forecasters(settings, seed), **others}, range(1, YEAR + 1), seed=seed)
    forecasts = backtest.run([(history, [year * YEAR - 1 for year in chosen])])
    scores = score_cases(forecasts, coverages=[95])
    rows = forecasts[["true", *BAND, "failure"]].rename(columns=BAND)
    rows["coverage"] = scores["coverage_95"]
    rows["interval_score"] = interval_score(rows["true"], rows["lower"], rows["upper"], MASS)
    rows["mae"] = scores["mae"]
    labels = [forecasts["origin"] // YEAR + 1, forecasts["method"], forecasts["horizon"]]
    return rows.set_axis(pd.MultiIndex.from_arrays(labels, names=["year", "model", "week"]))


def mean_scores(rows: pd.DataFrame, by: str | list[str] = "model") -> pd.DataFrame:
    groups = rows.dropna(subset="true").groupby(by, sort=False)
    return groups[["coverage", "interval_score", "mae"]].mean().assign(weeks=groups.size())


def _forecasters(settings: Season, seed: int) -> dict[str, Forecaster]:
    def past(history: History) -> Floats:
        return history.values.to_numpy().reshape(-1, YEAR)

    def original(history: History, *_: object) -> Floats:
        year_one = past(history)[-1]
        courses, _posterior = fit_original(
            year_one, *scaled_priors(settings, year_one), settings, seed
        )
        return _quantiles(highest_density(courses, MASS))

    def varying(history: History, *_: object) -> Floats:
        return _quantiles(highest_density(fit_varying(past(history), settings, seed), MASS))

    def recent(history: History) -> History:
        """Serfling's years. Gaps are bridged, or a place that rests in summer would get none."""
        weeks = history.values.tail(settings.serfling_years * YEAR)
        return replace(history, series={history.target: weeks.interpolate(limit_direction="both")})

    return {
        SERFLING: lambda history, *_: _quantiles(fit_serfling(past(history), settings)),
        "same_week_last_year": lambda history, *rest: SameWeekLastYear()(recent(history), *rest),
        "climatology": lambda history, *rest: Climatology()(recent(history), *rest),
        ORIGINAL: original,
        VARYING: varying,
    }


def _quantiles(band: Mapping[str, Floats]) -> Floats:
    """A band in the place of the 95% interval. The levels between are filler, and not reported."""
    weeks = np.column_stack([band[name] for name in BAND.values()])
    return np.array([[np.interp(HUB_LEVELS, [0.025, 0.5, 0.975], week) for week in weeks]])
