"""Forecast a year of weekly counts, and its peak, from the years before it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.influenza.abc import highest_density
from pandemic_scope.influenza.counts import FluCounts
from pandemic_scope.influenza.season_backtest import (
    BAND,
    ORIGINAL,
    VARYING,
    forecast_years,
    mean_scores,
)
from pandemic_scope.influenza.season_checks import Checks, check_season
from pandemic_scope.influenza.season_fits import MASS, fit_original, fit_varying
from pandemic_scope.influenza.season_models import YEAR, peak_week, scaled_priors
from pandemic_scope.influenza.settings import Season

_FEWEST_WEEKS = 26
_NEARLY_WHOLE = 50  # the last week that a year must reach to count as over


@dataclass(frozen=True, repr=False)
class FluSeason(Findings):
    counts: FluCounts
    year: int
    forecast: pd.DataFrame  # by model and week: the count, the 95% band and scores
    backtest: pd.DataFrame  # the same, by year too
    peaks: pd.DataFrame  # by model, the peak's size and week
    posterior: pd.DataFrame  # of the original model
    year_before: Floats
    checks: Checks
    settings: Season

    @property
    def bands(self) -> dict[str, pd.DataFrame]:
        models = self.forecast.index.unique("model")
        return {model: self.forecast.loc[model, list(BAND.values())] for model in models}

    @property
    def scores(self) -> pd.DataFrame:
        """Each model's, on the weeks of the year that have a count."""
        return mean_scores(self.forecast)

    def alerts(self, model: str = VARYING) -> dict[str, list[int]]:
        """The weeks whose count left the band."""
        weeks = self.forecast.loc[model]
        sides = {"above": "true > upper", "below": "true < lower"}
        return {side: list(weeks.query(test).index) for side, test in sides.items()}

    def report(self) -> Report:
        from pandemic_scope.influenza.reports.season import season_report

        return season_report(self)


def by_year(flu: FluCounts) -> pd.DataFrame:
    """Years by 52 weeks. The models have no week 53, so it is left out."""
    table = flu.summed().dropna().unstack()
    return table.reindex(range(table.index[0], table.index[-1] + 1), columns=range(1, YEAR + 1))


def forecast_season(
    flu: FluCounts,
    year: int | None,
    backtest: Sequence[int],
    others: Mapping[str, Forecaster],
    settings: Season,
    seed: int,
) -> FluSeason:
    years = by_year(flu)
    if year is None:
        last_year, last_week = flu.summed().last_valid_index()
        year = int(last_year + 1 if last_week >= _NEARLY_WHOLE else last_year)
    chosen = sorted({year, *backtest})
    _refuse_too_few(years, chosen, backtest)
    rows = forecast_years(years, chosen, others, settings, seed)

    past = years.loc[: year - 1].to_numpy()
    original, posterior = fit_original(past[-1], *scaled_priors(settings, past[-1]), settings, seed)
    courses = {VARYING: fit_varying(past, settings, seed), ORIGINAL: original}
    peaks = {model: _peak(draws, peak_week(past[-1])) for model, draws in courses.items()}
    return FluSeason(
        flu,
        year,
        rows.loc[year],
        rows[rows.index.isin(backtest, level="year")],
        pd.concat(peaks, names=["model", "peak"]),
        posterior,
        past[-1],
        check_season(past[-1], settings, seed),
        settings,
    )


def _refuse_too_few(years: pd.DataFrame, forecast: Sequence[int], scored: Sequence[int]) -> None:
    weeks, highest = years.count(axis=1), years.max(axis=1)
    for year in forecast:
        if year in scored and not weeks.get(year):
            raise UserError(f"there are no counts in {year} to score a forecast on")
        if weeks.get(year - 1, 0) < _FEWEST_WEEKS or not highest[year - 1] > 0:
            raise UserError(
                f"forecasting {year} needs {_FEWEST_WEEKS} weeks of {year - 1}, with some cases;"
                f" the counts cover {years.index[0]} to {years.index[-1]}, with"
                f" {weeks.get(year - 1, 0)} week(s) of that year"
            )


def _peak(courses: Floats, usual_week: float) -> pd.DataFrame:
    """Of the year's own season: late December may belong to the next one."""
    own = np.where(np.abs(np.arange(1, YEAR + 1) - usual_week) <= YEAR / 2, courses, -1)
    draws = np.column_stack([own.max(axis=1), own.argmax(axis=1) + 1])
    return pd.DataFrame(highest_density(draws, MASS), ["size", "week"])
