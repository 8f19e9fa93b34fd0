"""What a model leans on, measured the same way for every family."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.learning.metrics import score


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


def shapley_values(
    predict: Callable[[pd.DataFrame], Floats],
    row: pd.Series,
    background: pd.DataFrame,
    groups: Mapping[str, Sequence[str]],
) -> tuple[float, dict[str, float]]:
    """The mean prediction over ``background``, and each group's exact share of the gap to
    ``row``'s.
    """
    n = len(groups)
    members = (np.arange(2**n)[:, None] >> np.arange(n)) & 1  # every coalition of groups
    takes = members @ np.array([background.columns.isin(names) for names in groups.values()])
    mixed = np.where(
        takes[:, None].astype(bool), row[background.columns].to_numpy(float), background.to_numpy()
    )
    worth = (
        predict(pd.DataFrame(mixed.reshape(-1, mixed.shape[2]), columns=background.columns))
        .reshape(2**n, -1)
        .mean(axis=1)
    )
    shares = {}
    for position, group in enumerate(groups):
        without = np.flatnonzero(members[:, position] == 0)
        weights = np.array(
            [1 / (n * math.comb(n - 1, size)) for size in members[without].sum(axis=1)]
        )
        shares[group] = float(weights @ (worth[without + 2**position] - worth[without]))
    return float(worth[0]), shares
