"""Backtest case counts: choose the methods, and each region's origins and horizons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.engine import EngineSettings
from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.curves.forecasters import BASELINE, NO_POPULATION, history_of, named_forecasters
from pandemic_scope.curves.observed import SERIES, unreported
from pandemic_scope.curves.settings import BacktestSettings, FitSettings
from pandemic_scope.data.cases import flaws_in_brief
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import Day, after, between, parse_day
from pandemic_scope.data.reading import Reading, in_brief, open_with
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.forecasting.backtest import ENSEMBLE, Backtest
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.history import WEEK, report_step
from pandemic_scope.forecasting.scores import score_cases, summarise

Forecasters = Mapping[str, Forecaster | str] | Sequence[Forecaster | str]
REVISED = (
    "published histories, JHU's among them, were revised after the fact, so these forecasts saw "
    "cleaner data than anyone had at the time"
)
_HISTORY_DAYS = 3 * WEEK
_HISTORY_REPORTS = 3
_WORTH_PROCESSES = 30  # origins, over all regions


@dataclass(frozen=True, repr=False)
class BacktestResult(Findings):
    """Forecasts of the count added after each origin, and their scores."""

    forecasts: pd.DataFrame  # by region, origin, series, horizon and method: truth and quantiles
    warnings: list[str]
    codes: Mapping[str, str | None]  # of the regions
    params: Mapping[str, Any]
    reading: Reading

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row for each forecast whose truth is known."""
        return score_cases(self.forecasts).reset_index(drop=True)

    @property
    def summary(self) -> pd.DataFrame:
        """Mean scores by series and method, over every region."""
        by_series = self.scores.groupby("series", sort=False)
        return pd.concat({name: summarise(rows) for name, rows in by_series}, names=["series"])

    def report(self) -> Report:
        from pandemic_scope.curves.reports.backtest import backtest_report

        return open_with(backtest_report(self), self.reading)


def backtest_counts(
    everyone: Sequence[Counts],
    left_out: Sequence[str],
    reading: Reading,
    settings: BacktestSettings,
    fit: FitSettings,
    engine: EngineSettings,
    seed: int,
    forecasters: Forecasters | None = None,
    first_origin: object = None,
) -> BacktestResult:
    """``left_out`` warns of regions that could not be read. Each is scored on the series it has."""
    targets = {
        counts.region: [name for name in dict.fromkeys(settings.series) if name in counts.total]
        for counts in everyone
    }
    everyone = [counts for counts in everyone if targets[counts.region]]
    if not everyone:
        raise UserError(f"there are no {' or '.join(settings.series)} to forecast")
    origins = _origins(everyone, settings, first_origin)
    schedules = [
        (counts, schedule)
        for counts in everyone
        if (schedule := _schedule(counts, origins, targets[counts.region], settings, fit))
    ]
    if not schedules:
        raise UserError(
            f"no region has {settings.min_cases:g} cases (backtest.min_cases) and {_HISTORY_DAYS}"
            f" days of counts at an origin, with {max(settings.horizons)} days after it. Reports"
            f" that are not daily need {_HISTORY_REPORTS} before it, and one for each horizon"
        )
    known = named_forecasters(settings, fit)
    methods = _chosen(settings.methods if forecasters is None else forecasters, known)
    members = [name for name in settings.ensemble if name in methods]
    job = Backtest(methods, settings.horizons, members if len(members) > 1 else [], seed)
    # A user's own forecaster stays in this process, where it can be debugged and need not pickle.
    has_own = any(method is not known.get(name) for name, method in methods.items())
    if has_own or sum(len(schedule) for _, schedule in schedules) < _WORTH_PROCESSES:
        engine = engine.model_copy(update={"threads": 1})
    data = [(history_of(counts, targets[counts.region]), plan) for counts, plan in schedules]
    forecasts = job.run(data, engine)
    if not (forecasts["true"] >= 0).any():
        raise UserError(
            "no forecast can be scored: the counts after each origin are missing or fall"
        )
    used = [counts.until(after(max(plan), plan[max(plan)][-1])) for counts, plan in schedules]
    warnings = flaws_in_brief(used)
    warnings += [f"{c.region}: {c.population_warning}" for c in used if c.population_warning][:1]
    if unknown := list(forecasts.loc[forecasts["failure"] == NO_POPULATION, "region"].unique()):
        warnings.append(
            f"SIRD was given persistence's forecast for {in_brief(unknown) or 'these counts'}, for"
            " want of a population: give --population for one region, or add a population column"
        )
    if len(everyone) == 1:
        reading = everyone[0].reading()
    return BacktestResult(
        forecasts,
        [REVISED, *reading.messages.warnings, *left_out, *warnings],
        {counts.region: counts.code for counts in everyone},
        {"fit": fit.model_dump(mode="json"), "backtest": settings.model_dump(mode="json")},
        reading,
    )


def _chosen(wanted: Forecasters, known: Mapping[str, Forecaster]) -> dict[str, Forecaster]:
    """Persistence, then the methods that are wanted. One in a list goes by its own name."""
    if isinstance(wanted, str) or callable(wanted):
        wanted = [wanted]
    if isinstance(wanted, Mapping):
        pairs = list(wanted.items())
    else:
        pairs = [(_name_of(method), method) for method in wanted]
    chosen = {BASELINE: known[BASELINE]}
    for name, method in pairs:
        if isinstance(method, str) and method not in known:
            raise UserError(f"there is no forecaster {method!r}.{suggestion(method, known)}")
        forecaster = known[method] if isinstance(method, str) else method
        if not callable(forecaster):
            raise UserError(f"the forecaster {name!r} must take (history, horizons, rng)")
        if name == ENSEMBLE or chosen.setdefault(name, forecaster) is not forecaster:
            raise UserError(f"the name {name!r} is taken: give the forecasters as a dict, by name")
    return chosen


def _name_of(method: Forecaster | str) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _origins(everyone: Sequence[Counts], settings: BacktestSettings, first: object) -> list[Day]:
    """The configured origins or, where the counts are too short for them, the last weekly ones."""
    step = int(np.median([report_step(counts.total.iloc[:, 0]) for counts in everyone]))
    reach = max(*settings.horizons, step * len(set(settings.horizons)))
    last = after(max(counts.days[-1] for counts in everyone), -reach)
    if first is None:
        origin = after(min(counts.days[0] for counts in everyone), settings.first_origin_after)
    else:
        origin = parse_day(first, everyone[0].days, "--from")
    if first is not None or between(origin, last) >= 2 * settings.origin_step:
        return [after(origin, n * settings.origin_step) for n in range(settings.origins)]
    return [after(last, -n * max(WEEK, step)) for n in reversed(range(settings.origins))]


def _schedule(
    counts: Counts,
    origins: Sequence[Day],
    targets: Sequence[str],
    settings: BacktestSettings,
    fit: FitSettings,
) -> dict[Day, list[int]]:
    """The origins that have enough before them, each with the horizons that can be scored.

    Where reports are not daily, an origin moves back to a report, and each horizon on to one.
    """
    leading = next(name for name in SERIES if name in counts.total)
    fewest = settings.min_cases * (1 if leading == "cases" else fit.fatality_ratio)
    known = counts.total[sorted({leading, *targets})].dropna()[leading]
    is_daily = report_step(counts.total[leading]) == 1
    missed = unreported(counts).sum(axis=1)
    schedule = {}
    for day in origins:
        begun = known[(known > 0) & (known.index <= day)]
        if begun.empty or begun.iloc[-1] < fewest:
            continue
        origin, horizons = begun.index[-1], sorted(set(settings.horizons))
        if is_daily:
            has_history = origin == day and len(begun) >= _HISTORY_DAYS
        else:
            is_long = between(begun.index[0], origin) >= _HISTORY_DAYS
            has_history = is_long and len(begun) >= _HISTORY_REPORTS
            horizons = _on_reports(horizons, [between(origin, later) for later in known.index])
        # The truth must be there: the counts reach the last horizon, and no report is missing.
        if has_history and horizons and missed.get(after(origin, horizons[-1])) == missed[origin]:
            schedule[origin] = horizons
    return schedule


def _on_reports(horizons: Sequence[int], reports: Sequence[int]) -> list[int]:
    """For each horizon a report of its own, at or after it. Empty if they run out."""
    remaining = iter(reports)
    moved = [next((days for days in remaining if days >= horizon), 0) for horizon in horizons]
    return moved if all(moved) else []
