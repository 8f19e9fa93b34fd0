"""Permutation importance, which means the same for every family."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pandemic_scope.arrays import Floats
from pandemic_scope.scoring.metrics import score


def permutation_importance(
    predict: Callable[[pd.DataFrame], Floats],
    features: pd.DataFrame,
    true: Floats,
    rng: np.random.Generator,
) -> dict[str, float]:
    """The fall in R² when one feature's values are shuffled among the rows."""
    intact = score(true, predict(features))["r2"]
    falls = {}
    for name in features:
        shuffled = features.assign(**{name: rng.permutation(features[name].to_numpy())})
        falls[name] = intact - score(true, predict(shuffled))["r2"]
    return falls
