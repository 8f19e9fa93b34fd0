"""Bed forecasts from past origins, scored against carrying on the last count."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.forecasting.quantiles import (
    HUB_LEVELS,
    central_interval,
    covers,
    weighted_interval_score,
)
from pandemic_scope.hospital.forecast import MASS, BedForecast
from pandemic_scope.hospital.reader import BEDS

_PAST_CHANGES = 56


def _persistence(past: pd.Series, days: int) -> Floats:
    """The last count, spread by its own recent changes over as many days, with both signs."""
    logs = np.log1p(past)
    changes = [
        logs.diff(ahead).dropna().to_numpy()[-_PAST_CHANGES:] for ahead in range(1, days + 1)
    ]
    spread = np.array([np.quantile([*its, *-its] or [0], HUB_LEVELS) for its in changes])
    return np.maximum(np.expm1(logs.dropna().iloc[-1] + spread), 0)


def score_forecast(forecast: BedForecast, frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each series, method and day that ``frame`` has a count for."""
    past, rows = frame[frame.index < forecast.days[0]], []
    for series in BEDS:
        if past[series].isna().all():
            continue
        true = frame[series].reindex(forecast.days).to_numpy()
        methods: Mapping[str, Floats] = {
            "model": np.quantile(forecast.paths[series], HUB_LEVELS, axis=0).T,
            "persistence": _persistence(past[series], len(true)),
        }
        for method, quantiles in methods.items():
            (lower, upper), median = (
                central_interval(quantiles, HUB_LEVELS, MASS),
                quantiles[:, len(HUB_LEVELS) // 2],
            )
            where: dict[str, Any] = {
                "origin": past.index[-1],
                "series": series,
                "method": method,
                "day": forecast.days,
            }
            values = {
                "horizon": np.arange(1, len(true) + 1),
                "true": true,
                "lower": lower,
                "median": median,
                "upper": upper,
            }
            scores = {
                "mae": np.abs(median - true),
                "wis": weighted_interval_score(true, quantiles, HUB_LEVELS),
                "coverage_95": covers(true, lower, upper),
            }
            rows.append(pd.DataFrame(where | values | scores))
    return pd.concat(rows, ignore_index=True).dropna(subset="true")


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.groupby(["series", "method"], sort=False)[["mae", "wis", "coverage_95"]].mean()
