"""The curves study: fit one region by each loss, and backtest them all."""

from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report
from pandemic_scope.curves.backtest import backtest_counts
from pandemic_scope.curves.config import CurvesConfig
from pandemic_scope.curves.fit import fit_counts
from pandemic_scope.data.api import case_files, region_counts
from pandemic_scope.studies.checks import case_suites
from pandemic_scope.studies.study import Inputs, Study


def _fit(inputs: Inputs, config: CurvesConfig, project: Project) -> Report:
    counts = region_counts(inputs["cases"], config.region).until_flag(config.until)
    return fit_counts(counts, config.fit, config.seed).report()


def _fit_by_squares(inputs: Inputs, config: CurvesConfig, project: Project) -> Report:
    counts = region_counts(inputs["cases"], config.region).until_flag(config.until)
    return fit_counts(counts, config.fit, config.seed, "squares").report()


def _backtest(inputs: Inputs, config: CurvesConfig, project: Project) -> Report:
    cases = case_files(inputs["cases"])
    everyone, left_out = cases.every_region()
    return backtest_counts(
        everyone, left_out, cases.reading(), config.backtest, config.fit, config.engine, config.seed
    ).report()


STUDY = Study(
    CurvesConfig, case_suites, {"fit": _fit, "recipe": _fit_by_squares, "backtest": _backtest}
)
