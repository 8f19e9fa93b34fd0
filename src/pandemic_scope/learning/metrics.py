"""Errors of a predicted count, under the same names and units for every model."""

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
    """R², RMSE, MAE, and the mean absolute error of log10(1 + count)."""
    errors = _errors(true, predicted)
    return {"r2": 1 - errors["rmse"] ** 2 / float(np.var(true)), **errors}


def score_by_size(true: Floats, predicted: Floats) -> pd.DataFrame:
    """Errors within bands of the true count. Empty bands are left out."""
    band = np.digitize(true, SIZE_EDGES[1:])
    rows = [
        {"size": label, "n": int(rows.sum()), **_errors(true[rows], predicted[rows])}
        for number, label in enumerate(SIZE_LABELS)
        if (rows := band == number).any()
    ]
    return pd.DataFrame(rows)
