"""Simple regressors that the searched families are compared with. They are never registered."""

import warnings
from typing import Any, Literal

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.learning.examples import DEATHS_SO_FAR, Examples
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.scaling import Scaling
from pandemic_scope.outbreak.model import LEVELS, log_totals, score_quantiles

Baseline = Literal["dummy", "sgd", "ridge", "svr", "tree", "forest"]


def make_baseline(name: str, seed: int) -> Any:
    from sklearn import dummy, ensemble, linear_model, svm, tree

    return {
        "dummy": dummy.DummyRegressor(),
        "sgd": linear_model.SGDRegressor(random_state=seed),
        "ridge": linear_model.Ridge(),
        "svr": svm.SVR(epsilon=0.02),
        "tree": tree.DecisionTreeRegressor(min_samples_leaf=5, random_state=seed),
        "forest": ensemble.RandomForestRegressor(
            60, min_samples_leaf=2, max_features=0.5, n_jobs=-1, random_state=seed
        ),
    }[name]


def baseline_predictions(name: str, train: Examples, held_out: Examples, seed: int) -> Floats:
    """Fit with the same preprocessing as the searched families, and predict deaths."""
    scaling = Scaling.fit(train)
    regressor = make_baseline(name, seed)
    with warnings.catch_warnings(action="ignore"):
        regressor.fit(scaling.inputs(train.features), scaling.targets(train.deaths))
    return regressor.predict(scaling.inputs(held_out.features)).clip(0) * scaling.most_deaths


def unconditional_quantiles(train: Examples, features: pd.DataFrame) -> Floats:
    """Every outbreak's total rises by the same quantiles of a factor, whatever else is known of
    it.
    """
    rise = log_totals(train.deaths) - train.features[[DEATHS_SO_FAR]].to_numpy()
    return features[DEATHS_SO_FAR].to_numpy()[:, None, None] + np.quantile(rise, LEVELS, axis=0).T


def baseline_scores(train: Examples, held_out: Examples) -> dict[str, float]:
    """The mean toll's or, for quantiles, the unconditional ones'."""
    if train.deaths.ndim > 1:
        return score_quantiles(unconditional_quantiles(train, held_out.features), held_out.deaths)
    return score(held_out.deaths, np.full(len(held_out), train.deaths.mean()))
