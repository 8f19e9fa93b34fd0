"""How far an input lies from everything that a model was trained on."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.learning.scaling import Scaling

_REFERENCE_ROWS, _JUDGED_ROWS = 1500, 3000
_AS_FAR = 0.995


def _spread_out(frame: pd.DataFrame, rows: int) -> pd.DataFrame:
    return frame.iloc[:: max(len(frame) // rows, 1)].iloc[:rows]


def _distances(scaling: Scaling, reference: pd.DataFrame, features: pd.DataFrame) -> Floats:
    known, asked = scaling.inputs(reference), scaling.inputs(features)
    squares = (asked**2).sum(axis=1)[:, None] + (known**2).sum(axis=1) - 2 * asked @ known.T
    return np.sqrt(squares.min(axis=1).clip(0))


def describe_inputs(
    scaling: Scaling, train: pd.DataFrame, validation: pd.DataFrame
) -> dict[str, Any]:
    """Some training rows, and the distance from them that nearly all validation rows stay
    within.
    """
    reference = _spread_out(train, _REFERENCE_ROWS).round(3)
    distances = _distances(scaling, reference, _spread_out(validation, _JUDGED_ROWS))
    return {
        "reference": reference.to_dict("list"),
        "farthest": float(np.quantile(distances, _AS_FAR)),
    }


def out_of_range(scaling: Scaling, features: Mapping[str, float]) -> Iterator[str]:
    for name, value in features.items():
        low, high = scaling.training_range(name)
        # A log is out of range exactly when its feature is.
        if not low <= value <= high and not name.endswith("_log"):
            yield f"{name} is {value:.4g}, outside the training range of {low:.4g} to {high:.4g}"


def is_far(scaling: Scaling, described: Mapping[str, Any], features: pd.DataFrame) -> bool:
    """This catches an odd combination of ordinary values, which ranges alone do not."""
    return bool(
        _distances(scaling, pd.DataFrame(described["reference"]), features)[0]
        > described["farthest"]
    )
