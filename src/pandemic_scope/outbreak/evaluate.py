"""The evaluate stage. Nothing that it finds on the test set feeds back into any choice."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import write_bytes, write_json
from pandemic_scope.forecasting.quantiles import central_interval, covers
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import read_examples
from pandemic_scope.learning.examples import REPORTED_TARGETS, Examples
from pandemic_scope.learning.stages.plots import write_plots
from pandemic_scope.outbreak.model import LEVELS, MEDIAN, log_totals, score_quantiles
from pandemic_scope.toll.baselines import unconditional_quantiles

log = logging.getLogger(__name__)


def _scores(quantiles: Floats, test: Examples) -> dict[str, float]:
    errors = np.abs(quantiles[:, :, MEDIAN] - np.log1p(test.deaths)).mean(axis=0)
    by_target = {
        target.replace("deaths", "log_mae"): float(error)
        for target, error in zip(REPORTED_TARGETS, errors, strict=True)
    }
    return score_quantiles(quantiles, test.deaths) | by_target


def _coverage(quantiles: Floats, printed: Floats, test: Examples) -> dict[str, Any]:
    """By target and interval. Ties are broken at random, except in ``whole_counts``, which is what
    the printed bounds hold with both ends included."""
    found: dict[str, Any] = {}
    for n, target in enumerate(REPORTED_TARGETS):
        thirds = np.array_split(np.argsort(quantiles[:, n, MEDIAN], kind="stable"), 3)
        for mass in (0.5, 0.9):
            hits = covers(
                log_totals(test.deaths)[:, n], *central_interval(quantiles[:, n], LEVELS, mass)
            )
            found.setdefault(target, {})[f"{mass:.0%}"] = {
                "overall": float(hits.mean()),
                **{
                    name: float(hits[rows].mean())
                    for name, rows in zip(("small", "middle", "large"), thirds, strict=True)
                },
                "whole_counts": float(
                    covers(test.deaths[:, n], *central_interval(printed[:, n], LEVELS, mass)).mean()
                ),
            }
    return found


def evaluate(project: Project, config: Config) -> None:
    splits = {
        split: read_examples(project, split)
        for split in ("train", "validation", "calibration", "test")
    }
    test, bundles = (
        splits["test"],
        {family: Bundle.open(project.models / family) for family in config.model},
    )
    metrics: dict[str, Any] = {
        f"n_{split}": len(examples) for split, examples in splits.items()
    } | {"models": {}, "coverage": {}}
    predictions = [pd.DataFrame(test.deaths, columns=REPORTED_TARGETS)]
    for family, bundle in bundles.items():
        model = bundle.quantile_model
        quantiles, printed = model.log_quantiles(test.features), model.predict(test.features)
        metrics["models"][family] = _scores(quantiles, test)
        metrics["coverage"][family] = _coverage(quantiles, printed.reshape(quantiles.shape), test)
        predictions.append(pd.DataFrame(printed, columns=model.outputs).add_prefix(f"{family}_"))
        log.info("Test set, %s: pinball loss %.4f", family, metrics["models"][family]["pinball"])
    metrics["baseline"] = _scores(unconditional_quantiles(splits["train"], test.features), test)

    table = pd.concat(predictions, axis=1).set_axis(test.features.index).reset_index()
    write_bytes(project.reports / "predictions.parquet", table.to_parquet(index=False))
    medians = {family: table[f"{family}_deaths_4w_q0.5"] for family in bundles}
    write_plots(
        project.reports / "plots",
        pd.DataFrame({"true_deaths": table["deaths_4w"], **medians}),
        bundles,
    )
    write_json(project.reports / "metrics.json", metrics)
