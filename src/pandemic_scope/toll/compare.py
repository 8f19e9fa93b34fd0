"""The compare stage: every family under the same cross-validation, within the training set."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import write_json
from pandemic_scope.core.tracking.results import log_comparison
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import read_examples
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.fitting import fit_model
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.tracking.runs import open_store, provenance
from pandemic_scope.toll.baselines import baseline_predictions, make_baseline

log = logging.getLogger(__name__)

# Fits on the first examples and predicts the second.
Learner = Callable[[Examples, Examples], Floats]


def cross_validate(
    learn: Learner, examples: Examples, folds: int, most_rows: int
) -> dict[str, Any]:
    """Rows are independent draws, so folds need no shuffling."""
    fold_of = np.arange(len(examples)) % folds
    scores = []
    for fold in range(folds):
        fitted = examples.take(np.flatnonzero(fold_of != fold)[:most_rows])
        held_out = examples.take(np.flatnonzero(fold_of == fold))
        scores.append(score(held_out.deaths, learn(fitted, held_out)))
    means = {name: float(np.mean([one[name] for one in scores])) for name in scores[0]}
    spread = float(np.std([one["r2"] for one in scores], ddof=1))
    return {"scores": {**means, "r2_sd": spread}, "folds": folds, "rows": len(fitted)}


def compare(project: Project, config: Config) -> None:
    settings, store = config.compare, open_store(project, config)
    train, validation = read_examples(project, "train"), read_examples(project, "validation")
    sample = train.take(slice(settings.rows))
    families: dict[str, Any] = {}

    def record(name: str, learn: Learner, params: dict[str, Any]) -> None:
        most_rows = settings.svr_rows if name == "svr" else len(sample)
        families[name] = {
            **cross_validate(learn, sample, settings.folds, most_rows),
            "params": params,
        }
        log.info("%s: cross-validated R² %.3f", name, families[name]["scores"]["r2"])

    def searched(
        family: str, params: dict[str, Any], fitted: Examples, held_out: Examples
    ) -> Floats:
        # Early stopping watches the validation set, never the held-out fold.
        model, _ = fit_model(family, params, fitted, validation, config.seed, config.engine.threads)
        return model.predict(held_out.features)

    for name in settings.baselines:
        params = make_baseline(name, config.seed).get_params()
        record(name, partial(baseline_predictions, name, seed=config.seed), params)

    curves = {}
    for family in config.model:
        details = Bundle.open(project.models / family).details
        learn = partial(searched, family, details["trial_params"])
        record(family, learn, details["trial_params"])
        curves[family] = [
            [size, score(validation.deaths, learn(train.take(slice(size)), validation))["r2"]]
            for size in sorted(settings.learning_curve)
            if size < len(train)
        ]

    log_comparison(store, families, provenance(project, config))
    write_json(
        project.reports / "comparison.json", {"families": families, "learning_curves": curves}
    )
