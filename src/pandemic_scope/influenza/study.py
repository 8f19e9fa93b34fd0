"""The influenza study: outbreaks in two test years, the season, and its drivers."""

from typing import TYPE_CHECKING

from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report
from pandemic_scope.influenza.api import flu_drivers, flu_outbreaks, flu_season
from pandemic_scope.influenza.config import InfluenzaConfig
from pandemic_scope.influenza.covariate_files import read_covariates
from pandemic_scope.influenza.reader import read_flu
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite


def _suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.influenza.checks import covariate_suite, flu_suite

    flu = read_flu(inputs["counts"])
    return [flu_suite(flu), *map(covariate_suite, read_covariates(inputs["covariates"]))]


def _outbreaks(inputs: Inputs, config: InfluenzaConfig, year: int) -> Report:
    files = (inputs["counts"], inputs["covariates"])
    return flu_outbreaks(*files, test_year=year, region=config.region, config=config).report()


def _season(inputs: Inputs, config: InfluenzaConfig, project: Project) -> Report:
    first, last = config.backtest_years
    years = range(first, last + 1)
    return flu_season(
        inputs["counts"],
        year=config.check_year,
        backtest=years,
        region=config.region,
        config=config,
    ).report()


def _drivers(inputs: Inputs, config: InfluenzaConfig, project: Project) -> Report:
    return flu_drivers(inputs["counts"], inputs["covariates"], config=config).report()


STUDY = Study(
    InfluenzaConfig,
    _suites,
    {
        "outbreaks": lambda inputs, config, _: _outbreaks(inputs, config, config.test_year),
        "check": lambda inputs, config, _: _outbreaks(inputs, config, config.check_year),
        "season": _season,
        "drivers": _drivers,
    },
    reads={"season": ["counts"]},
)
