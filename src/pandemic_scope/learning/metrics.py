"""Errors of a predicted death toll, under the same names and units for every model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats

SIZE_EDGES = [0, 1e3, 1e6, 1e8, 1e9, np.inf]
SIZE_LABELS = ["under 1e3", "1e3 to 1e6", "1e6 to 1e8", "1e8 to 1e9", "1e9 and over"]


def _errors(true: Floats, predicted: Floats) -> dict[str, float]:
    error = predicted - true
    log_error = np.log10(1 + np.maximum(predicted, 0)) - np.log10(1 + true)
    return {
        "rmse": float(np.sqrt(np.mean(error**2))),
        "mae": float(np.mean(np.abs(error))),
        "log10_mae": float(np.mean(np.abs(log_error))),
    }


def score(true: Floats, predicted: Floats) -> dict[str, float]:
    """R², RMSE and MAE in deaths, and the mean absolute error of log10(1 + deaths)."""
    errors = _errors(true, predicted)
    return {"r2": 1 - errors["rmse"] ** 2 / float(np.var(true)), **errors}


def objective(scores: Mapping[str, float]) -> str:
    """The name of the score that searches and champions are judged by. Lower is better."""
    return "pinball" if "pinball" in scores else "rmse"


def loss(scores: Mapping[str, float]) -> float:
    return scores[objective(scores)]


def score_by_size(true: Floats, predicted: Floats) -> pd.DataFrame:
    """Errors within bands of the true toll. Empty bands are left out."""
    band = np.digitize(true, SIZE_EDGES[1:])
    rows = [
        {"size": label, "n": int(rows.sum()), **_errors(true[rows], predicted[rows])}
        for number, label in enumerate(SIZE_LABELS)
        if (rows := band == number).any()
    ]
    return pd.DataFrame(rows)


def noise_ceiling(first: Floats, second: Floats) -> float:
    """The best R² within reach, from two runs of the same scenarios with fresh random delays.

    Half the mean squared difference between the runs estimates the variance that no knowledge
    of the scenario can explain.
    """
    return float(1 - np.mean((first - second) ** 2) / 2 / np.var(first))


def paired_gain(true: Floats, better: Floats, worse: Floats) -> dict[str, float]:
    """How far R² rises and MAE falls from ``worse`` to ``better``, with standard errors."""
    gains = {
        "r2_gain": ((worse - true) ** 2 - (better - true) ** 2) / np.var(true),
        "mae_drop": np.abs(worse - true) - np.abs(better - true),
    }
    summary = {}
    for name, gain in gains.items():
        summary[name] = float(gain.mean())
        summary[f"{name}_se"] = float(gain.std(ddof=1) / np.sqrt(len(gain)))
    return summary


def outcome_bands(true: Floats, predicted: Floats) -> list[list[float]]:
    """Predictions in up to 20 groups: each one's top, and its tolls' 5th and 95th centiles."""
    groups = np.array_split(np.argsort(predicted), np.clip(len(true) // 100, 1, 20))
    return [
        [float(predicted[g].max()), *np.quantile(true[g], [0.05, 0.95]).tolist()] for g in groups
    ]
