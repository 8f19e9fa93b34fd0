"""The evaluate stage. Nothing that it finds on the test set feeds back into any choice."""

import logging

import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import atomic_file, write_json
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import read_examples, read_simulations, training_examples
from pandemic_scope.learning.examples import ID, TARGET
from pandemic_scope.learning.metrics import noise_ceiling, score
from pandemic_scope.learning.stages.plots import write_plots

log = logging.getLogger(__name__)


def evaluate(project: Project, config: Config) -> None:
    train, test = read_examples(project, "train"), read_examples(project, "test")
    bundles = {family: Bundle.open(project.models / family) for family in config.model}
    predictions = pd.DataFrame({TARGET: test.deaths}, index=test.features.index)
    # The error-guided scenarios are left out of the mean, which they would bias.
    predictions["mean"] = train.deaths.mean()
    for family, bundle in bundles.items():
        predictions[family] = bundle.model.predict(test.features)

    def scored(name: str) -> dict[str, float]:
        return score(test.deaths, predictions[name].to_numpy())

    replicates = read_simulations(project.data("simulations"), "replicate").set_index(ID)[TARGET]
    metrics = {
        "n_train": len(training_examples(project)),
        "n_validation": len(read_examples(project, "validation")),
        "n_test": len(test),
        "models": {family: scored(family) for family in bundles},
        "baseline": scored("mean"),
        "noise_ceiling_r2": noise_ceiling(test.deaths, replicates[test.features.index].to_numpy()),
    }
    for name in predictions.columns[1:]:
        log.info("Test set, %s: R² %.4f, MAE %.3g", name, scored(name)["r2"], scored(name)["mae"])

    with atomic_file(project.reports / "predictions.parquet") as draft:
        predictions.reset_index().to_parquet(draft, index=False)
    shown = predictions.rename(columns={TARGET: "true_deaths"}).drop(columns="mean")
    write_plots(project.reports / "plots", shown, bundles)
    write_json(project.reports / "metrics.json", metrics)
