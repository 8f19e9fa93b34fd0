"""Forecast a year of weekly counts from the years before it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.quantiles import covers, interval_score
from pandemic_scope.influenza import abc
from pandemic_scope.influenza.seasons import (
    YEAR,
    Repeating,
    Varied,
    peak_week,
    scaled_priors,
)
from pandemic_scope.influenza.settings import Priors, Season

MASS = 0.95
ORIGINAL, VARIANT, SERFLING = "original", "varying", "serfling"
FEWEST_WEEKS = 26
_KEPT = 4000
_YEAR_ONE = slice(0, YEAR)


def by_year(series: pd.Series) -> pd.DataFrame:
    """Years by 52 weeks. The models have no week 53, so it is left out."""
    table = series.unstack()
    return table.reindex(
        range(table.index.min(), table.index.max() + 1), columns=range(1, YEAR + 1)
    )


@dataclass(frozen=True)
class SeasonForecast:
    year: int
    observed: Floats  # year one, then the forecast year: NaN where not reported
    bands: dict[str, pd.DataFrame]  # by week of the forecast year
    peaks: dict[str, dict[str, dict[str, float]]]  # each model's size and week
    posterior: pd.DataFrame  # of the original model

    def scores(self) -> pd.DataFrame:
        true = self.observed[YEAR:]
        known, rows = ~np.isnan(true), {}
        for model, band in self.bands.items() if known.any() else []:
            lower, median, upper = band[known].to_numpy().T
            rows[model] = {
                "coverage": covers(true[known], lower, upper).mean(),
                "interval_score": interval_score(true[known], lower, upper, MASS).mean(),
                "mae": np.abs(median - true[known]).mean(),
                "weeks": known.sum(),
            }
        return pd.DataFrame.from_dict(rows, "index").rename_axis("model")

    def alerts(self, model: str) -> dict[str, list[int]]:
        """The weeks whose count left the band."""
        band, true = self.bands[model], self.observed[YEAR:]
        return {
            "above": list(band.index[true > band["upper"]]),
            "below": list(band.index[true < band["lower"]]),
        }


def _past(years: pd.DataFrame, year: int) -> Floats:
    past = years.loc[: year - 1]
    if (
        year - 1 not in past.index
        or past.loc[year - 1].count() < FEWEST_WEEKS
        or not past.loc[year - 1].max() > 0
    ):
        raise UserError(
            f"forecasting {year} needs {FEWEST_WEEKS} weeks of {year - 1}, with some cases; the"
            f" counts cover {years.index[0]} to {years.index[-1]}"
        )
    return past.loc[past.notna().any(axis=1).idxmax() :].to_numpy()


def fit_original(
    year_one: Floats, priors: Priors, innovation_sd: float, settings: Season, seed: int
) -> tuple[Floats, pd.DataFrame]:
    """Posterior courses, and their parameters."""
    rng = np.random.default_rng(seed)
    draws = Repeating.draw(priors, innovation_sd, settings.draws, rng)
    kept = abc.resample(
        abc.squared_distances(draws.courses(settings.power, _YEAR_ONE), year_one),
        settings,
        _KEPT,
        rng,
    )
    return draws.courses(settings.power, rows=kept).astype(float), draws.parameters.iloc[kept]


def _fit_variant(past: Floats, settings: Season, seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    draws = Varied.draw(
        past[~np.isnan(past).all(axis=1)],
        settings.varying,
        settings.priors.rho,
        settings.draws,
        rng,
    )
    # Fourth roots let the small counts of autumn, which herald the next season, have a say.
    simulated, observed = (
        np.sqrt(np.sqrt(np.maximum(counts, 0))) for counts in (draws.year_one(), past[-1])
    )
    return draws.courses(
        abc.resample(abc.squared_distances(simulated, observed), settings, _KEPT, rng),
        past[-1, -1],
        rng,
    )


def _serfling(past: Floats, settings: Season) -> pd.DataFrame:
    """A trend and two yearly harmonics, with their prediction interval. It is fitted on all weeks:
    leaving out the epidemic ones, as for excess deaths, would make a far worse forecast."""
    from statsmodels.regression.linear_model import OLS

    counts = past[-settings.serfling_years :].ravel()
    years = np.arange(len(counts) + YEAR) / YEAR
    waves = [wave(2 * np.pi * k * years) for k in (1, 2) for wave in (np.sin, np.cos)]
    design = np.column_stack([np.ones_like(years), *[years] * (len(counts) > YEAR), *waves])
    ahead = OLS(counts, design[:-YEAR], missing="drop").fit().get_prediction(design[-YEAR:])
    lower, upper = ahead.conf_int(obs=True, alpha=1 - MASS).T
    return pd.DataFrame({"lower": lower, "median": ahead.predicted_mean, "upper": upper}).clip(
        lower=0
    )


def _peak(year_two: Floats, usual: float) -> dict[str, dict[str, float]]:
    """Of the year's own season: late December may belong to the next one."""
    own = np.where(np.abs(np.arange(1, YEAR + 1) - usual) <= YEAR / 2, year_two, -1)
    draws = {"size": own.max(axis=1), "week": own.argmax(axis=1) + 1.0}
    return {
        name: {k: float(v) for k, v in abc.highest_density(its, MASS).items()}
        for name, its in draws.items()
    }


def forecast_season(years: pd.DataFrame, year: int, settings: Season, seed: int) -> SeasonForecast:
    past = _past(years, year)
    original, posterior = fit_original(past[-1], *scaled_priors(settings, past[-1]), settings, seed)
    year_two = {VARIANT: _fit_variant(past, settings, seed)[:, YEAR:], ORIGINAL: original[:, YEAR:]}
    bands = {model: pd.DataFrame(abc.highest_density(its, MASS)) for model, its in year_two.items()}
    bands[SERFLING] = _serfling(past, settings)
    return SeasonForecast(
        year,
        years.reindex([year - 1, year]).to_numpy().ravel(),
        {model: band.set_axis(years.columns.rename("week")) for model, band in bands.items()},
        {model: _peak(its, peak_week(past[-1])) for model, its in year_two.items()},
        posterior,
    )


def backtest_seasons(
    years: pd.DataFrame, chosen: Sequence[int], settings: Season, seed: int
) -> list[SeasonForecast]:
    if unknown := [
        year for year in chosen if year not in years.index or years.loc[year].isna().all()
    ]:
        raise UserError(f"there are no counts in {unknown[0]} to score a forecast on")
    return [forecast_season(years, year, settings, seed) for year in chosen]
