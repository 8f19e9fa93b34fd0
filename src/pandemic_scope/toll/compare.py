"""Every family under the same cross-validation, within the training set, beside simple ones."""

import logging
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn import dummy, ensemble, linear_model, svm, tree

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.engine import usable_cores
from pandemic_scope.core.side_by_side import side_by_side, stop_if_asked
from pandemic_scope.core.tracking.results import log_comparison
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.fitting import fit_model
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.scaling import Scaling
from pandemic_scope.learning.tracking.runs import open_store, provenance
from pandemic_scope.toll.quantile_model import TollQuantiles

if TYPE_CHECKING:
    from pandemic_scope.toll.task import TollTask

log = logging.getLogger(__name__)

# Fits on the first examples and predicts the second.
Learner = Callable[[Examples, Examples], Floats]


def _simple_regressor(name: str, seed: int) -> Any:
    return {
        "dummy": dummy.DummyRegressor(),
        "sgd": linear_model.SGDRegressor(random_state=seed),
        "ridge": linear_model.Ridge(),
        "svr": svm.SVR(epsilon=0.02),
        "tree": tree.DecisionTreeRegressor(min_samples_leaf=5, random_state=seed),
        "forest": ensemble.RandomForestRegressor(
            60, min_samples_leaf=2, max_features=0.5, random_state=seed
        ),
    }[name]


def _simple_predictions(regressor: Any, train: Examples, held_out: Examples) -> Floats:
    """With the same preprocessing as the searched families."""
    scaling = Scaling.fit(train)
    with warnings.catch_warnings(action="ignore"):
        regressor.fit(scaling.inputs(train.features), scaling.targets(train.first_target))
    return regressor.predict(scaling.inputs(held_out.features)).clip(0) * scaling.largest_target


def cross_validate(
    learn: Learner, examples: Examples, folds: int, most_rows: int
) -> dict[str, Any]:
    """Rows are independent draws, so folds need no shuffling."""
    fold_of = np.arange(len(examples)) % folds
    scores = []
    for fold in range(folds):
        stop_if_asked()
        fitted = examples.take(np.flatnonzero(fold_of != fold)[:most_rows])
        held_out = examples.take(np.flatnonzero(fold_of == fold))
        scores.append(score(held_out.first_target, learn(fitted, held_out)))
    means = {name: float(np.mean([one[name] for one in scores])) for name in scores[0]}
    r2_sd = float(np.std([one["r2"] for one in scores], ddof=1))
    return {"scores": {**means, "r2_sd": r2_sd}, "folds": folds, "rows": len(fitted)}


def cross_validate_families(task: "TollTask", bundles: Mapping[str, Bundle]) -> dict[str, Any]:
    config, store = task.config, open_store(task)
    settings = config.compare
    train, validation = task.read_split("train"), task.read_split("validation")
    sample = train.take(slice(settings.rows))
    threads = max((config.engine.threads or usable_cores()) // 2, 1)
    curves: dict[str, Any] = {}

    def scored(name: str, learn: Learner, params: dict[str, Any]) -> dict[str, Any]:
        most_rows = settings.svr_rows if name == "svr" else len(sample)
        found = cross_validate(learn, sample, settings.folds, most_rows)
        log.info("%s: cross-validated R² %.3f", name, found["scores"]["r2"])
        return {**found, "params": params}

    def searched(family: str, fitted: Examples, held_out: Examples) -> Floats:
        # Early stopping watches the validation set, never the held-out fold.
        params, data = bundles[family].details["trial_params"], (fitted, validation)
        if task.model_type() is TollQuantiles and "batch_size" in params:
            # Its trials have so few epochs that a small sample would get only a handful of steps.
            batch_size = max(params["batch_size"] * len(fitted) // len(train), 16)
            params = {**params, "batch_size": batch_size}
        model, _ = fit_model(task.model_type(), family, params, *data, config.seed, threads)
        return model.point_forecast(held_out.features)

    def simple_families() -> dict[str, Any]:
        regressors = {name: _simple_regressor(name, config.seed) for name in settings.baselines}
        return {
            name: scored(name, partial(_simple_predictions, regressor), regressor.get_params())
            for name, regressor in regressors.items()
        }

    def searched_families() -> dict[str, Any]:
        found = {}
        for family, bundle in bundles.items():
            found[family] = scored(
                family, partial(searched, family), bundle.details["trial_params"]
            )
            curves[family] = []
            for size in sorted(size for size in settings.learning_curve if size < len(train)):
                predicted = searched(family, train.take(slice(size)), validation)
                curves[family].append([size, score(validation.first_target, predicted)["r2"]])
        return found

    simple, tuned = side_by_side([simple_families, searched_families])
    families = simple | tuned
    log_comparison(store, families, provenance(task))
    return {"families": families, "learning_curves": curves}
