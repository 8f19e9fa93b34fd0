"""One formula for many countries, from their cases, their stringency and their indicators."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.progress import progress_bar
from pandemic_scope.data.counts import Counts
from pandemic_scope.equations.equations import Equations, Run
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.settings import Candidates, DiscoverSettings
from pandemic_scope.equations.sweep import Discovery, discover
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.forecasting.logistic import fit_logistic

STATE = "x"
HORIZONS = (7, 14)
MIN_COUNTRIES = 7
_FIRST_ORIGIN = 4 * WEEK


@dataclass(frozen=True)
class CountriesFit:
    discovery: Discovery
    delay: int
    delays: pd.DataFrame  # by delay on stringency: the cut-off chosen, terms and validation_error
    training: list[str]
    test: dict[str, Run]
    forecasts: pd.DataFrame  # region, origin (a row of its run), horizon, true, and each method
    left_out: list[str]


def scaled_cases(counts: Counts, settings: DiscoverSettings) -> pd.Series:
    """The first ``days`` of the running total from ``min_cases`` on, with any gaps bridged."""
    cases = counts.total["cases"].interpolate(limit_area="inside").dropna()
    return cases[(cases >= settings.min_cases).cummax()].iloc[: settings.days] / settings.scale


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
    for counts in everyone:
        series = scaled_cases(counts, settings)
        is_covered = indicators is None or counts.code in indicators.index
        if stringency is not None:
            is_covered &= (
                counts.code in stringency
                and stringency[counts.code].reindex(series.index).notna().all()
            )
        if is_covered and len(series) > _FIRST_ORIGIN + max(HORIZONS) + candidates.lags:
            cases[counts.region], codes[counts.region] = series, counts.code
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

    library = Library.of(
        candidates, [STATE], ["stringency"] * (stringency is not None) + list(traits)
    )
    delays, found = settings.delays if stringency is not None else [0], {}
    with progress_bar("Sweeping the delay", len(delays), "delays") as bar:
        for delay in delays:
            found[delay] = discover(library, [run(region, delay) for region in training], settings)
            bar.update()
    rows = {
        d: [f.cutoff, f.sweep.at[f.cutoff, "terms"], f.validation_error] for d, f in found.items()
    }
    table = pd.DataFrame.from_dict(rows, "index", columns=["cutoff", "terms", "validation_error"])
    best = int(table["validation_error"].idxmin())
    runs = {region: run(region, best) for region in sorted(test)}
    forecasts = _forecasts(found[best].equations, runs)
    return CountriesFit(
        found[best], best, table.rename_axis("delay"), sorted(training), runs, forecasts, left_out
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


def forecast_from(equations: Equations, run: Run, origin: int, days: int) -> np.ndarray:
    """The state from ``origin`` on. Inputs stay as they were then: later ones were not known."""
    frozen = run.inputs[np.minimum(np.arange(len(run)), origin)]
    return equations.simulate(Run(run.time, run.states, frozen), origin, origin + days + 1)[:, 0]


def _forecasts(equations: Equations, runs: Mapping[str, Run]) -> pd.DataFrame:
    rows = []
    for region, run in runs.items():
        total, first = run.states[:, 0], _FIRST_ORIGIN + equations.library.candidates.lags
        for origin in range(first, len(run) - max(HORIZONS), max(HORIZONS)):
            sindy, logistic = (
                forecast_from(equations, run, origin, max(HORIZONS)),
                fit_logistic(total[: origin + 1]),
            )
            for days in HORIZONS:
                carried_on = total[origin] + (total[origin] - total[origin - WEEK]) * days / WEEK
                curve = float(logistic(np.array(float(origin + days))))
                rows.append(
                    [region, origin, days, total[origin + days], sindy[days], curve, carried_on]
                )
    return pd.DataFrame(
        rows, columns=["region", "origin", "horizon", "true", "sindy", "logistic", "persistence"]
    )
