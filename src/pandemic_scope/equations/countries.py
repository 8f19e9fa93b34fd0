"""One formula for many countries, from their cases, their stringency and their indicators."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.counts import Counts
from pandemic_scope.equations.equations import Equations, Run
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.regression import Regression
from pandemic_scope.equations.settings import Candidates, DiscoverSettings
from pandemic_scope.equations.sweep import DiscoveredEquations, sweep_cutoff
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.backtest import Backtest
from pandemic_scope.forecasting.baselines import flat_total
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.history import WEEK, History, report_step
from pandemic_scope.forecasting.logistic import fit_logistic

STATE = "x"
HORIZONS = (7, 14)
MIN_COUNTRIES = 7
_FIRST_ORIGIN = 4 * WEEK


@dataclass(frozen=True, kw_only=True, repr=False)
class CountriesFit(DiscoveredEquations):
    """Its forecasts have region, origin (a row of its run), horizon, true, and each method."""

    delay: int
    delays: pd.DataFrame  # by delay on stringency: the cut-off chosen, terms and validation_error
    training: list[str]
    test: dict[str, Run]
    left_out: list[str]
    scale: float
    has_stringency: bool

    def report(self) -> Report:
        from pandemic_scope.equations.report import countries_report

        return countries_report(self)


def scaled_cases(counts: Counts, settings: DiscoverSettings, every_day: bool = True) -> pd.Series:
    """The first ``days`` rows of the total from ``min_cases`` on: days, or else reports."""
    total = counts.total["cases"]
    cases = (total.interpolate(limit_area="inside") if every_day else total).dropna()
    # Where reports are not daily, the rows start on one.
    has_begun = (cases if report_step(total) == 1 else total.loc[cases.index]) >= settings.min_cases
    return cases[has_begun.cummax()].iloc[: settings.days] / settings.scale


def discover_countries(
    everyone: Sequence[Counts],
    stringency: pd.DataFrame | None,
    indicators: pd.DataFrame | None,
    candidates: Candidates,
    settings: DiscoverSettings,
    seed: int,
) -> CountriesFit:
    """``stringency`` has days by codes, and ``indicators`` codes by indicators."""
    cases, codes, left_out = {}, {}, []
    report_rows = {}  # of the regions whose reports are not daily
    for counts in everyone:
        series = scaled_cases(counts, settings)
        is_covered = indicators is None or counts.code in indicators.index
        if stringency is not None:
            is_covered &= (
                counts.code in stringency
                and stringency[counts.code].reindex(series.index).notna().all()
            )
        if is_covered and len(series) > _FIRST_ORIGIN + max(HORIZONS) + candidates.lags:
            cases[counts.region] = series
            codes[counts.region] = counts.code
            total = counts.total["cases"]
            if report_step(total) > 1:
                report_rows[counts.region] = np.flatnonzero(total.loc[series.index].notna())
        else:
            left_out.append(counts.region)
    if len(cases) < MIN_COUNTRIES:
        raise UserError(
            f"one formula needs {MIN_COUNTRIES} regions with {_FIRST_ORIGIN + max(HORIZONS) + 1}"
            f" days of {settings.min_cases:g} cases or more and any covariates, and only"
            f" {len(cases)} have them. For one region, give --region"
        )
    order = sorted(cases, key=lambda name: zlib.crc32(f"{seed} {name}".encode()))
    held = min(max(round(len(order) * settings.test_share), 1), len(order) - 1)
    test, training = order[:held], order[held:]
    traits = _standardised(indicators, codes, training)

    def run(region: str, delay: int) -> Run:
        series = cases[region]
        inputs = np.tile(traits.loc[region].to_numpy(float), (len(series), 1))
        if stringency is not None:
            level = stringency[codes[region]].ffill().shift(delay).fillna(0).loc[series.index] / 100
            inputs = np.column_stack([level, inputs])
        return Run(np.arange(len(series), dtype=float), series.to_numpy()[:, None], inputs)

    inputs = list(traits) if stringency is None else ["stringency", *traits]
    library = Library.of(candidates, [STATE], inputs)
    delays = [0] if stringency is None else settings.delays
    found = {}
    with progress_bar("Sweeping the delay", len(delays), "delays") as bar:
        for delay in delays:
            parts = [Regression.of(library, run(region, delay)) for region in training]
            found[delay] = sweep_cutoff(library, parts, settings)
            bar.update()
    rows = {
        d: [f.cutoff, f.sweep.at[f.cutoff, "terms"], f.validation_error] for d, f in found.items()
    }
    table = pd.DataFrame.from_dict(rows, "index", columns=["cutoff", "terms", "validation_error"])
    best = int(table["validation_error"].idxmin())
    runs = {region: run(region, best) for region in sorted(test)}
    forecasts = _forecasts(found[best].equations, runs, report_rows)
    warnings = []
    if diverged := forecasts["sindy"].isna().sum():
        warnings.append(
            f"{diverged} of {len(forecasts)} test forecasts blew up. They count as infinite errors"
        )
    if report_rows:
        warnings.append(
            f"{len(report_rows)} region(s) do not report daily. Their totals were joined by"
            " straight lines to fit the daily formula, and are forecast only from a report"
        )
    return CountriesFit(
        discovery=found[best],
        forecasts=forecasts,
        warnings=warnings,
        delay=best,
        delays=table.rename_axis("delay"),
        training=sorted(training),
        test=runs,
        left_out=left_out,
        scale=settings.scale,
        has_stringency=stringency is not None,
    )


def _standardised(
    indicators: pd.DataFrame | None, codes: Mapping[str, str | None], training: Sequence[str]
) -> pd.DataFrame:
    """Gaps take the training countries' median, and the scale is theirs too."""
    if indicators is None:
        return pd.DataFrame(index=list(codes))
    traits = indicators.loc[list(codes.values())].set_axis(list(codes))
    traits = traits.fillna(traits.loc[training].median())
    known = traits.loc[training]
    return ((traits - known.mean()) / known.std()).loc[:, known.std() > 0]


def forecast_from(equations: Equations, known: Run, days: int) -> Floats:
    """The state from the last known row on. Inputs stay as they were: later ones were not known."""
    rows = np.arange(len(known) + days)
    frozen = np.minimum(rows, len(known) - 1)
    run = Run(rows.astype(float), known.states[frozen], known.inputs[frozen])
    return equations.simulate(run, len(known) - 1)[:, 0]


def _sindy(equations: Equations, history: History, horizons: Sequence[int], _: object) -> Floats:
    columns = np.hstack([frame.to_numpy() for frame in history.series.values()])
    known = Run(np.arange(len(columns), dtype=float), columns[:, :1], columns[:, 1:])
    return forecast_from(equations, known, max(horizons))[None, list(horizons)]


def _logistic(history: History, horizons: Sequence[int], _: object) -> Floats:
    curve = fit_logistic(history.values.to_numpy()[:, 0])
    return curve(history.origin + np.array([horizons], float))


def _persistence(history: History, horizons: Sequence[int], _: object) -> Floats:
    return flat_total(history.values.iloc[:, 0], [horizons])


def _forecasts(
    equations: Equations, runs: Mapping[str, Run], report_rows: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """Each method's median of the total, which is NaN where it blew up."""
    first, data = _FIRST_ORIGIN + equations.library.candidates.lags, []
    for region, run in runs.items():
        columns = {STATE: run.states[:, 0]} | {f"input {n}": v for n, v in enumerate(run.inputs.T)}
        frames = {name: pd.DataFrame({region: values}) for name, values in columns.items()}
        origins = np.arange(first, len(run) - max(HORIZONS), max(HORIZONS))
        if region in report_rows:  # a day between two reports holds news of the later one
            rows = report_rows[region]
            origins = np.unique(rows[rows.searchsorted(origins, "right") - 1])
            origins = origins[origins >= first - _FIRST_ORIGIN + WEEK]
        data.append((History(frames, [STATE]), origins.tolist()))
    if not any(origins for _, origins in data):
        raise UserError("the test regions' reports are too far apart to forecast from")
    methods: dict[str, Forecaster] = {
        "persistence": _persistence,
        "logistic": _logistic,
        "sindy": partial(_sindy, equations),
    }
    made = Backtest(methods, HORIZONS).run(data)
    made["median"] = made["q0.5"].where(made["failure"] == "")
    cases = ["region", "origin", "horizon", "true"]
    table = made.pivot(index=cases, columns="method", values="median")
    return table[["sindy", "logistic", "persistence"]].rename_axis(columns=None).reset_index()
