"""The stages that score and describe the models. Nothing from the test set feeds any choice."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pandemic_scope.core.export import write_csv
from pandemic_scope.core.storage import MANIFEST, write_bytes, write_json, write_text
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.datasets import training_examples
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.task import Task

log = logging.getLogger(__name__)

_PLOTTED_ROWS = 1000


def trained_bundles(task: Task[Any]) -> dict[str, Bundle]:
    """The searched families, in the config's order, and then their blends."""
    stored = sorted(path.parent.name for path in task.project.models.glob(f"*/{MANIFEST}"))
    families = dict.fromkeys([*task.config.model, *stored])
    return {family: Bundle.open(task.project.models / family) for family in families}


def compare(task: Task[Any]) -> None:
    comparison = task.compare_families(trained_bundles(task))
    write_json(task.project.reports / "comparison.json", comparison)


def evaluate(task: Task[Any]) -> None:
    bundles, test, reports = trained_bundles(task), task.read_split("test"), task.project.reports
    models = {family: bundle.model for family, bundle in bundles.items()}
    metrics: dict[str, Any] = {
        f"n_{split}": len(task.read_split(split)) for split in task.example_splits
    }
    metrics["n_train"] = len(training_examples(task.project, task.target_names))
    metrics |= task.test_metrics(models, test)
    if others := task.other_baselines("test"):
        metrics["other_baselines"] = others
    for family, model in models.items():
        loss = metrics["models"][family][model.objective]
        log.info("Test set, %s: %s %.4g", family, model.objective, loss)

    predictions = task.test_predictions(models, test).reset_index()
    write_bytes(reports / "predictions.parquet", predictions.to_parquet(index=False))
    write_csv(_predicted_table(bundles, test), reports / "plots" / "predicted.csv")
    write_csv(_training_table(bundles), reports / "plots" / "training.csv")
    write_json(reports / "metrics.json", metrics)
    write_json(reports / "scores.json", _headline_scores(metrics, task.model_type().objective))


def _headline_scores(metrics: dict[str, Any], objective: str) -> dict[str, Any]:
    """Few enough for DVC's tables: each model's loss beside the strongest baseline's, and R²."""
    baselines = [metrics["baseline"], *metrics.get("other_baselines", {}).values()]
    losses = {family: scores[objective] for family, scores in metrics["models"].items()}
    headline = {objective: {**losses, "baseline": min(scores[objective] for scores in baselines)}}
    if r2 := {
        family: scores["r2"] for family, scores in metrics["models"].items() if "r2" in scores
    }:
        headline["r2"] = r2
    return headline


def report(task: Task[Any]) -> None:
    page = task.project.reports / "report.html"
    write_text(page, task.report_page(trained_bundles(task)))
    log.info("Wrote %s", page)


# The tables behind `dvc plots`. Every task's have the same columns, which dvc.yaml names.


def _predicted_table(bundles: Mapping[str, Bundle], test: Examples) -> pd.DataFrame:
    shown = test.take(slice(_PLOTTED_ROWS))
    true = shown.first_target
    return pd.concat(
        pd.DataFrame({"true_deaths": true, "family": family}).assign(
            predicted_deaths=bundle.model.point_forecast(shown.features)
        )
        for family, bundle in bundles.items()
    )


def _training_table(bundles: Mapping[str, Bundle]) -> pd.DataFrame:
    curves = []
    for family, bundle in bundles.items():
        columns = ["step", "train_rmse", "val_rmse"]
        curve = pd.DataFrame(bundle.details["curve"], columns=columns, dtype=float)
        progress = (curve["step"] / curve["step"].max()).round(4)
        curves.append(curve.astype({"step": int}).assign(family=family, progress=progress))
    return pd.concat(curves)
