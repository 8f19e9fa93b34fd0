"""Simple regressors that the searched families are compared with. They are never registered."""

import warnings
from typing import Any, Literal

from pandemic_scope.arrays import Floats
from pandemic_scope.models.examples import Examples
from pandemic_scope.models.scaling import Scaling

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
