"""The hospital study: fit, forecast, plan, and backtest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pandemic_scope.core.engine import run_all
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report
from pandemic_scope.core.storage import read_json
from pandemic_scope.data.days import after, between, in_words, parse_day
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.backtest import score_forecast
from pandemic_scope.hospital.city import read_city
from pandemic_scope.hospital.config import History, HospitalConfig
from pandemic_scope.hospital.contacts import ContactModel
from pandemic_scope.hospital.fit import HospitalFit, fit_hospital
from pandemic_scope.hospital.forecast import MAX_DAYS, BedForecast, forecast_beds
from pandemic_scope.hospital.measures import Combination, Phase
from pandemic_scope.hospital.plan import allowed_combinations, rank_plans
from pandemic_scope.hospital.reader import HospitalCounts, read_hospital
from pandemic_scope.hospital.reports.backtest import backtest_report
from pandemic_scope.hospital.reports.fit import FIT_FILE, fit_report, sampling_warnings
from pandemic_scope.hospital.reports.forecast import forecast_report
from pandemic_scope.hospital.reports.plan import plan_report
from pandemic_scope.hospital.sample import Sample
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite

DEFAULT_DAYS = 56

# Measures in words, then their first and last day. None is tomorrow, or the end of the forecast.
Period = tuple[str, Any, Any]


@dataclass(frozen=True)
class Planner:
    """One place's counts, and the questions that can be asked of them."""

    counts: HospitalCounts
    population: float | None
    config: HospitalConfig
    statistics: Path | None = None
    saved_fit: Path | None = None

    @cached_property
    def fitted(self) -> HospitalFit:
        if self.population is None:
            raise UserError("give --population: the people whom these hospitals serve")
        in_parallel = partial(run_all, self.config.engine, label="Fitting", in_threads=True)
        return fit_hospital(
            self.counts.frame,
            self.population,
            self.config.hospital.fit,
            self.config.seed,
            in_parallel,
        )

    @cached_property
    def sample(self) -> Sample:
        if self.saved_fit is None:
            return self.fitted.sample
        path = self.saved_fit / FIT_FILE if self.saved_fit.is_dir() else self.saved_fit
        sample = Sample.from_stored(read_json(path), path)
        people = sample.states[0].sum()
        if (
            in_words(sample.last_day) != in_words(self._today)
            or abs((self.population or people) - people) > 1
        ):
            raise UserError(
                f"{path} was fitted up to {in_words(sample.last_day)} for {people:,.0f} people: fit"
                " these counts again"
            )
        return sample

    @cached_property
    def contacts(self) -> ContactModel:
        settings = self.config.hospital.contacts
        if self.statistics is None:
            return ContactModel.from_config(settings)
        return ContactModel.from_statistics(read_city(self.statistics), settings)

    @property
    def _today(self) -> Any:
        if self.counts.frame.empty:
            raise UserError("there are no counts up to that day")
        return self.counts.frame.index[-1]

    def warnings(self) -> list[str]:
        window = self.counts.frame.iloc[-self.config.hospital.fit.window_days :]
        has_fitted = "fitted" in vars(self)
        return HospitalCounts(window).warnings() + (
            sampling_warnings(self.fitted) if has_fitted else []
        )

    def _with_warnings(self, report: Report) -> Report:
        report.warnings = self.warnings() + report.warnings
        return report

    def phases(self, periods: Sequence[Period], days: int | None) -> tuple[list[Phase], int]:
        """The schedule in days from today, and how many days to run."""

        def ahead(day: Any, flag: str) -> int:
            return between(self._today, parse_day(day, self.counts.frame.index, flag))

        ends = [ahead(end, "--end") for _, _, end in periods if end is not None]
        days = (max(ends) if ends and max(ends) > 0 else DEFAULT_DAYS) if days is None else days
        if not 1 <= days <= MAX_DAYS:
            raise UserError(
                f"a forecast runs for 1 to {MAX_DAYS} days after {in_words(self._today)}, not"
                f" {days}"
            )
        phases = []
        for text, start, end in periods:
            first = 1 if start is None else ahead(start, "--start")
            last = max(days, first) if end is None else ahead(end, "--end")
            if last < first:
                raise UserError(
                    f"the measures end on {end}, before they start on"
                    f" {in_words(after(self._today, first))}"
                )
            phases.append(
                Phase(Combination.parse(text, self.config.hospital.measures), first, last)
            )
        for day in {phase.first for phase in phases}:  # refuses what cannot be in force together
            Combination.strongest([p.combination for p in phases if p.first <= day <= p.last])
        return phases, days

    def _dated(self, phase: Phase) -> dict[str, Any]:
        return {"start": after(self._today, phase.first), "end": after(self._today, phase.last)}

    def beds(self, phases: Sequence[Phase], days: int) -> BedForecast:
        contacts = self.contacts  # a mistake in its files should not wait for the fit
        return forecast_beds(
            self.sample, phases, days, contacts, self.config.hospital, self.config.seed
        )

    def fit(self) -> Report:
        report = fit_report(self.fitted, self.config.hospital.fit)
        report.params["population"] = self.population
        return self._with_warnings(report)

    def forecast(
        self,
        periods: Sequence[Period],
        days: int | None = None,
        outcome: HospitalCounts | None = None,
    ) -> Report:
        """``outcome`` holds later counts to score the forecast on."""
        phases, days = self.phases(periods, days)
        forecast, scores = self.beds(phases, days), None
        if outcome is not None and outcome.frame.index.isin(forecast.days).any():
            scores = score_forecast(forecast, outcome.frame.combine_first(self.counts.frame))
        schedule = [
            {"measures": str(p.combination), **self._dated(p)}
            for p in phases
            if p.combination.measures
        ]
        capacity = self.config.hospital.capacity
        return self._with_warnings(
            forecast_report(forecast, self.counts.frame, schedule, self.contacts, capacity, scores)
        )

    def plan(self, compared: Period) -> Report:
        """Search the allowed combinations over a period, and show that period's own beside them."""
        settings, contacts = self.config.hospital, self.contacts
        (phase,), _ = self.phases([compared], None)
        if phase.first < 1:
            raise UserError(
                f"a plan starts after the last count, which is on {in_words(self._today)}"
            )
        combinations = {
            str(its): its for its in [*allowed_combinations(settings.plan), phase.combination]
        }
        phases = [Phase(its, phase.first, phase.last) for its in combinations.values()]
        in_parallel = partial(run_all, self.config.engine, label="Planning", in_threads=True)
        plans = rank_plans(self.sample, phases, contacts, settings, self.config.seed, in_parallel)
        return self._with_warnings(
            plan_report(plans, self._dated(phase), str(phase.combination), contacts, settings)
        )


def _scored(
    counts: HospitalCounts, origin: Any, history: History, config: HospitalConfig
) -> pd.DataFrame:
    alone = config.model_copy(
        update={"engine": config.engine.model_copy(update={"name": "local", "threads": 1})}
    )
    planner = Planner(HospitalCounts(counts.frame.loc[:origin]), history.population, alone)
    return score_forecast(planner.beds([], history.days), counts.frame)


def backtest(counts: HospitalCounts, history: History, config: HospitalConfig) -> Report:
    days = counts.frame.index
    first = parse_day(history.first_origin, days, "--from")
    origins = [after(first, n * history.step) for n in range(history.origins)]
    origins = [origin for origin in origins if days[0] < origin <= after(days[-1], -history.days)]
    if not origins:
        raise UserError(
            f"no origin from {in_words(first)} on has counts before it and {history.days} days"
            " after it"
        )
    scores = run_all(
        config.engine,
        _scored,
        [(counts, origin, history, config) for origin in origins],
        "Backtesting",
    )
    report = backtest_report(pd.concat(scores, ignore_index=True), counts.frame)
    report.warnings = HospitalCounts(
        counts.frame.loc[after(first, -config.hospital.fit.window_days) : origins[-1]]
    ).warnings()
    return report


def _suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.hospital.checks import hospital_suite

    roles = ("counts", "outcome", "history")
    return [
        hospital_suite(role, str(path), read_hospital(path).frame)
        for role in roles
        for path in inputs[role][:1]
    ]


def _planner(inputs: Inputs, config: HospitalConfig, project: Project) -> Planner:
    statistics = inputs["statistics"][0].parent if inputs["statistics"] else None
    return Planner(
        read_hospital(inputs["counts"][0]),
        config.scenario.population,
        config,
        statistics,
        project.reports / "fit",
    )


def _period(config: HospitalConfig) -> Period:
    return config.scenario.measures, config.scenario.start, config.scenario.end


def _forecast(inputs: Inputs, config: HospitalConfig, project: Project) -> Report:
    outcome = read_hospital(inputs["outcome"][0]) if inputs["outcome"] else None
    return _planner(inputs, config, project).forecast([_period(config)], outcome=outcome)


STUDY = Study(
    HospitalConfig,
    _suites,
    {
        "fit": lambda inputs, config, project: _planner(inputs, config, project).fit(),
        "forecast": _forecast,
        "plan": (
            lambda inputs, config, project: _planner(inputs, config, project).plan(_period(config))
        ),
        "backtest": lambda inputs, config, _: backtest(
            read_hospital(inputs["history"][0]), config.history, config
        ),
    },
    reads={
        "fit": ["counts"],
        "forecast": ["counts", "outcome"],
        "plan": ["counts"],
        "backtest": ["history"],
    },
)
