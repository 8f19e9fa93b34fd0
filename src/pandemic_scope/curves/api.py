"""Fit SIRD to case counts, and backtest forecasters on them."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.project import Project
from pandemic_scope.curves.backtest import REVISED as REVISED
from pandemic_scope.curves.backtest import BacktestResult, Forecasters, backtest_counts
from pandemic_scope.curves.config import CurvesConfig
from pandemic_scope.curves.fit import SirdFit, fit_counts
from pandemic_scope.curves.forecast import forecast_paths
from pandemic_scope.curves.likelihood import fit_likelihood
from pandemic_scope.curves.observed import Observed
from pandemic_scope.curves.settings import FitSettings, Loss
from pandemic_scope.data.api import CaseSource, case_files, region_counts
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.hints import ReadOptions
from pandemic_scope.errors import UserError
from pandemic_scope.studies.study import command_config, study_config

__all__ = ["BacktestResult", "SirdFit", "backtest", "fit_sird"]


def fit_sird(
    counts: CaseSource,
    region: str | None = None,
    population: float | None = None,
    *,
    until: str | int | None = None,
    loss: Loss = "likelihood",
    fixed: Mapping[str, float] | None = None,
    overrides: Sequence[str] = (),
    **options: Unpack[ReadOptions],
) -> SirdFit:
    """Fit SIRD to one region's cases, deaths or both, as ``pscope fit`` does.

    ``fixed`` holds rates at known values, as in ``{"gamma": 0.1}``.
    """
    config = command_config(CurvesConfig, overrides)
    chosen = region_counts(counts, region, **options).until_flag(until)
    return fit_counts(chosen, config.fit, config.seed, loss, population, fixed)


def backtest(
    counts: CaseSource,
    forecasters: Forecasters | None = None,
    *,
    region: str | Sequence[str] = (),
    population: float | None = None,
    first_origin: str | int | None = None,
    until: str | None = None,
    overrides: Sequence[str] = (),
    **options: Unpack[ReadOptions],
) -> BacktestResult:
    """Score forecasters from rolling origins, as ``pscope backtest`` does.

    ``forecasters`` is a list, or a dict by name, of your own and of built-in methods' names. It
    replaces the configured methods. Persistence always runs, and by default so does every region.
    """
    config = command_config(CurvesConfig, overrides)
    cases = case_files(counts, **options)
    regions = [region] if isinstance(region, str) else region
    left_out: list[str] = []
    if regions:
        everyone = list({c.region: c for c in map(cases.select, regions)}.values())
    else:
        everyone, left_out = cases.every_region()
    everyone = [c.until_flag(until) for c in everyone if c.starts_by(until)]
    if population is not None:
        if len(everyone) > 1:
            raise UserError("--population suits one region. For many, add a population column")
        everyone = [c.located(population=population) for c in everyone]
    return backtest_counts(
        everyone,
        left_out,
        cases.reading(),
        config.backtest,
        config.fit,
        config.engine,
        config.seed,
        forecasters,
        first_origin,
    )


def sird_settings(project: Project) -> FitSettings:
    """For other subjects: the fit's settings, as the project configures them."""
    return study_config(CurvesConfig, project, []).fit


def sird_median_deaths(
    counts: Counts, horizons: ArrayLike, settings: FitSettings, seed: int
) -> Floats:
    """For other subjects: the median of the total deaths that ``pscope fit`` forecasts."""
    counts, days = counts.from_first_case(), np.asarray(horizons)
    rng = np.random.default_rng(seed)
    observed = Observed.of_counts(counts, counts.population or 1e10, settings)
    paths = forecast_paths(fit_likelihood(observed, rng), days.max(), rng)
    return np.median(observed.as_reported(paths)["deaths"][:, days - 1], axis=0)
