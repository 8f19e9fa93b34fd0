"""The curves study: fit one region, and backtest many."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pandemic_scope.core.reports.report import Report
from pandemic_scope.curves import forecasters
from pandemic_scope.curves.config import CurvesConfig
from pandemic_scope.curves.fit import fit_sird
from pandemic_scope.curves.reports.backtest import BASELINE, backtest_report
from pandemic_scope.curves.reports.fit import fit_report
from pandemic_scope.curves.settings import BacktestSettings, Loss
from pandemic_scope.data.cases import CaseFiles, flaws_in_brief
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import Day, after, between, parse_day
from pandemic_scope.data.hints import Hints
from pandemic_scope.equations.forecaster import Sindy
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.backtest import Backtest
from pandemic_scope.forecasting.baselines import Flat, TunedTrend
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.studies.checks import case_suites
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    pass

_HISTORY_DAYS = 3 * WEEK
_WORTH_PROCESSES = 30  # origins, over all regions


def fit(
    counts: Counts,
    config: CurvesConfig,
    loss: Loss = "likelihood",
    population: float | None = None,
    fixed: Mapping[str, float] | None = None,
) -> Report:
    report = fit_report(fit_sird(counts, loss, population, fixed or {}, config.fit, config.seed))
    report.params |= {"fixed": dict(fixed or {}), **config.plain("fit")}
    return report


def backtest(
    files: Sequence[Path],
    hints: Hints,
    config: CurvesConfig,
    regions: Sequence[str] = (),
    first_origin: str | None = None,
    until: str | None = None,
    population: float | None = None,
) -> Report:
    settings, cases = config.backtest, CaseFiles(files, hints, needed=["cases"])
    everyone, warnings = (list(map(cases.select, regions)), []) if regions else cases.every_region()
    everyone = [
        counts.until_flag(until) if until else counts
        for counts in everyone
        if counts.starts_by(until)
    ]
    if population is not None:
        if len(everyone) != 1:
            raise UserError("--population suits one region. For many, add a population column")
        everyone = [everyone[0].located(population=population)]
    series = [name for name in dict.fromkeys(settings.series) if name in cases.series]
    if not series or not everyone:
        raise UserError(f"there are no {' or '.join(settings.series)} to forecast in {cases.files}")
    origins = _origins(everyone, settings, first_origin)
    tasks = [
        (counts, its) for counts in everyone if (its := _usable(counts, origins, series, settings))
    ]
    if not tasks:
        raise UserError(
            f"no region has {settings.min_cases:g} cases (backtest.min_cases) and {_HISTORY_DAYS}"
            f" days of counts at an origin, with {max(settings.horizons)} days after it"
        )
    members = [name for name in settings.ensemble if name in (BASELINE, *settings.methods)]
    job = Backtest(
        _forecasters(config),
        sorted(set(settings.horizons)),
        members if len(members) > 1 else [],
        config.seed,
    )
    is_small = sum(len(its) for _, its in tasks) < _WORTH_PROCESSES
    engine = config.engine.model_copy(update={"threads": 1}) if is_small else config.engine
    forecasts = job.run(
        [(forecasters.history_of(counts, series), its) for counts, its in tasks], engine
    )
    if not (forecasts["true"] >= 0).any():
        raise UserError(
            "no forecast can be scored: the counts after each origin are missing or fall"
        )
    warnings += flaws_in_brief(
        [counts.until(after(its[-1], max(job.horizons))) for counts, its in tasks]
    )
    report = backtest_report(forecasts, cases.codes, warnings)
    report.params |= config.plain("fit", "backtest")
    return report


def _forecasters(config: CurvesConfig) -> dict[str, Forecaster]:
    settings, window = config.backtest, config.backtest.window_days
    known: dict[str, Forecaster] = {
        "logistic": forecasters.Logistic(window),
        "trend": TunedTrend(**settings.trend.model_dump()),
        "arima": forecasters.Arima(settings.arima_order, window),
        "sird": forecasters.Sird(config.fit.model_copy(update={"window_days": window})),
        "sird_squares": forecasters.sird_squares,
        "sindy": Sindy(**settings.sindy.model_dump(), window=window),
    }
    persistence = Flat(WEEK, scale="sqrt", past_errors=4 * WEEK)
    return {BASELINE: persistence, **{name: known[name] for name in settings.methods}}


def _origins(
    everyone: Sequence[Counts], settings: BacktestSettings, first: str | None
) -> list[Day]:
    """The configured origins or, where the counts are too short for them, the last weekly ones."""
    start = min(counts.days[0] for counts in everyone)
    last = after(max(counts.days[-1] for counts in everyone), -max(settings.horizons))
    origin = (
        parse_day(first, everyone[0].days, "--from")
        if first
        else after(start, settings.first_origin_after)
    )
    if first or between(origin, last) >= 2 * settings.origin_step:
        return [after(origin, n * settings.origin_step) for n in range(settings.origins)]
    return [after(last, -n * WEEK) for n in reversed(range(settings.origins))]


def _usable(
    counts: Counts, origins: Sequence[Day], series: Sequence[str], settings: BacktestSettings
) -> list[Day]:
    """The origins that have enough before them, and days after them to be scored on."""
    known = counts.total.reindex(columns=sorted({"cases", *series})).dropna()["cases"]
    days_of_cases = (known > 0).cumsum()
    return [
        origin
        for origin in origins
        if origin in known.index
        and known[origin] >= settings.min_cases
        and days_of_cases[origin] >= _HISTORY_DAYS
        and between(origin, counts.days[-1]) >= max(settings.horizons)
    ]


def _region(inputs: Inputs, config: CurvesConfig) -> Counts:
    return CaseFiles(inputs["cases"]).select(config.region).until_flag(config.until)


STUDY = Study(
    CurvesConfig,
    case_suites,
    {
        "fit": lambda inputs, config, _: fit(_region(inputs, config), config),
        "recipe": lambda inputs, config, _: fit(_region(inputs, config), config, "squares"),
        "backtest": lambda inputs, config, _: backtest(inputs["cases"], Hints(), config),
    },
)
