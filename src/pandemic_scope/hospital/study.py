"""The hospital study: fit, forecast, plan, and backtest."""

from dataclasses import replace
from typing import TYPE_CHECKING

from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report
from pandemic_scope.hospital.api import backtest_hospital, fit_hospital, open_hospital_fit
from pandemic_scope.hospital.config import HospitalConfig
from pandemic_scope.hospital.fit import HospitalFit
from pandemic_scope.hospital.reader import read_hospital
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite


def _suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.hospital.checks import hospital_suite

    return [
        hospital_suite(role, str(path), read_hospital(path).frame)
        for role in ("counts", "outcome", "history")
        for path in inputs[role][:1]
    ]


def _fit(inputs: Inputs, config: HospitalConfig, project: Project) -> Report:
    counts = read_hospital(inputs["counts"][0], config.scenario.region)
    return fit_hospital(counts, config.scenario.population, config=config).report()


def _saved_fit(inputs: Inputs, config: HospitalConfig, project: Project) -> HospitalFit:
    counts = read_hospital(inputs["counts"][0], config.scenario.region)
    return open_hospital_fit(
        project.reports / "fit", counts, config.scenario.population, config=config
    )


def _forecast(inputs: Inputs, config: HospitalConfig, project: Project) -> Report:
    fit = _saved_fit(inputs, config, project)
    if inputs["outcome"]:
        outcome = read_hospital(inputs["outcome"][0], config.scenario.region)
        frame = fit.counts.frame.combine_first(outcome.frame)
        fit = replace(fit, counts=replace(fit.counts, frame=frame))
    scenario = config.scenario
    folder = inputs["statistics"][0].parent if inputs["statistics"] else None
    return fit.forecast(scenario.measures, scenario.start, scenario.end, statistics=folder).report()


def _plan(inputs: Inputs, config: HospitalConfig, project: Project) -> Report:
    fit = _saved_fit(inputs, config, project)
    scenario = config.scenario
    folder = inputs["statistics"][0].parent if inputs["statistics"] else None
    plan = fit.plan(scenario.start, scenario.end, measures=scenario.measures, statistics=folder)
    return plan.report()


def _backtest(inputs: Inputs, config: HospitalConfig, project: Project) -> Report:
    questions = config.history.model_dump()
    return backtest_hospital(inputs["history"][0], **questions, config=config).report()


STUDY = Study(
    HospitalConfig,
    _suites,
    {"fit": _fit, "forecast": _forecast, "plan": _plan, "backtest": _backtest},
    reads={
        "fit": ["counts"],
        "forecast": ["counts", "outcome"],
        "plan": ["counts"],
        "backtest": ["history"],
    },
    after={"forecast": ["fit"], "plan": ["fit"]},
)
