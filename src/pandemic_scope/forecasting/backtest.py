"""Forecast from rolling origins, and score every method on the same cases."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import Day, after, label
from pandemic_scope.forecasting.forecaster import Forecaster, ForecastError, Persistence
from pandemic_scope.forecasting.quantiles import (
    HUB_LEVELS,
    at_level,
    central_interval,
    covers,
    weighted_interval_score,
)

BASELINE, ENSEMBLE = "persistence", "ensemble"
CASE = ["region", "origin", "series", "horizon"]
QUANTILES = [f"q{level:g}" for level in HUB_LEVELS]


@dataclass(frozen=True)
class Backtest:
    forecasters: Mapping[str, Forecaster]  # besides persistence, which always runs
    members: Sequence[str]  # the ensemble is the median of their quantiles
    series: Sequence[str]
    horizons: Sequence[int]
    seed: int

    def run(self, counts: Counts, origins: Sequence[Day]) -> pd.DataFrame:
        """A row for each case and method: ``true``, ``failure`` and the quantiles.

        A method that fails is given persistence's forecast, so that failing cannot flatter it.
        """
        rows = []
        for origin in origins:
            later = counts.total.reindex([after(origin, days) for days in self.horizons])
            added = later - counts.total.loc[origin]
            for (series, method), (quantiles, failure) in self._forecasts(
                counts.until(origin)
            ).items():
                rows += [
                    [counts.region, origin, series, days, method, true, failure, *values]
                    for days, true, values in zip(
                        self.horizons, added[series], quantiles, strict=True
                    )
                ]
        return pd.DataFrame(rows, columns=[*CASE, "method", "true", "failure", *QUANTILES])

    def _forecasts(self, history: Counts) -> dict[tuple[str, str], tuple[Floats, str]]:
        stream = zlib.crc32(f"{history.region} {label(history.days[-1])}".encode())
        found: dict[tuple[str, str], tuple[Floats, str]] = {}
        for method, forecaster in {BASELINE: Persistence(), **self.forecasters}.items():
            rng, predict = np.random.default_rng([self.seed, stream]), None
            for series in self.series:
                try:
                    predict = predict or forecaster.fit(history, rng)
                    quantiles = predict(series, self.horizons)
                    if method != BASELINE and _has_diverged(quantiles, history.population):
                        raise ForecastError("diverged")
                    found[series, method] = np.clip(quantiles, 0, history.population), ""
                except ForecastError as error:
                    found[series, method] = found[series, BASELINE][0], str(error)
        for series in self.series if self.members else []:
            members = [found[series, name][0] for name in self.members]
            found[series, ENSEMBLE] = np.median(members, axis=0), ""
        return found


def _has_diverged(quantiles: Floats, population: float | None) -> bool:
    median = at_level(quantiles, HUB_LEVELS, 0.5)
    return not np.isfinite(quantiles).all() or bool((median > (population or 1e10)).any())


def score_cases(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Each forecast's scores, leaving out the cases whose truth is unknown or below zero."""
    scored = forecasts[forecasts["true"] >= 0]
    true, quantiles = scored["true"].to_numpy(float), scored[QUANTILES].to_numpy(float)
    median = at_level(quantiles, HUB_LEVELS, 0.5)
    return scored[[*CASE, "method", "true", "failure"]].assign(
        median=median,
        mae=np.abs(median - true),
        msle=(np.log1p(median) - np.log1p(true)) ** 2,
        wis=weighted_interval_score(true, quantiles, HUB_LEVELS),
        log_wis=weighted_interval_score(np.log1p(true), np.log1p(quantiles), HUB_LEVELS),
        coverage_50=covers(true, *central_interval(quantiles, HUB_LEVELS, 0.5)),
        coverage_90=covers(true, *central_interval(quantiles, HUB_LEVELS, 0.9)),
    )


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each method. Skill is the share of persistence's WIS that it saves."""
    by_method = scores.groupby("method", sort=False)
    means = ["mae", "msle", "wis", "log_wis", "coverage_50", "coverage_90"]
    summary = by_method[means].mean()
    for name, score in (("skill", "wis"), ("log_skill", "log_wis")):
        summary[name] = 1 - summary[score] / summary.at[BASELINE, score]
    wis = scores.pivot(index=CASE, columns="method", values="wis")
    is_best = wis.eq(wis.min(axis=1), axis=0)
    summary["wins"] = is_best.div(is_best.sum(axis=1), axis=0).mean()  # a tie is shared
    summary["failures"] = by_method["failure"].agg(lambda reasons: (reasons != "").sum())
    return summary.assign(forecasts=by_method.size())


def head_to_head(scores: pd.DataFrame) -> pd.DataFrame:
    """The share of cases in which the row's method has a smaller error than the column's."""
    errors = scores.pivot(index=CASE, columns="method", values="mae")[scores["method"].unique()]
    return pd.DataFrame({rival: errors.lt(errors[rival], axis=0).mean() for rival in errors})


def hubverse_table(forecasts: pd.DataFrame, codes: Mapping[str, str | None]) -> pd.DataFrame:
    """The forecasts as a hubverse model-output table, without those that failed."""
    made = forecasts[forecasts["failure"] == ""]
    pairs = list(zip(made["origin"], made["horizon"], strict=True))
    tasks = pd.DataFrame(
        {
            "model_id": "pscope-" + made["method"],
            "reference_date": [label(origin) for origin, _ in pairs],
            "target": "inc " + made["series"] + " since reference date",
            "horizon": made["horizon"],
            "location": [codes.get(region) or region for region in made["region"]],
            "target_end_date": [label(after(origin, days)) for origin, days in pairs],
        }
    )
    return tasks.loc[tasks.index.repeat(len(HUB_LEVELS))].assign(
        output_type="quantile",
        output_type_id=np.tile(HUB_LEVELS, len(tasks)),
        value=made[QUANTILES].to_numpy(float).ravel().round(2),
    )
