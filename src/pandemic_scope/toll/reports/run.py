"""One run's findings as a single HTML file that needs no network."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pandemic_scope.core.reports.pages import data_uri, render
from pandemic_scope.core.reports.style import png
from pandemic_scope.core.storage import read_json
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.datasets import data_hash
from pandemic_scope.learning.importance import permutation_importance
from pandemic_scope.learning.metrics import score_by_size
from pandemic_scope.toll.model import ESCAPED, TARGET
from pandemic_scope.toll.quantile_model import CHANCE
from pandemic_scope.toll.reports import model_figures as draw

if TYPE_CHECKING:
    from pandemic_scope.toll.task import TollTask

_IMPORTANCE_ROWS = 2500


def _importances(task: "TollTask", bundles: Mapping[str, Bundle]) -> pd.DataFrame:
    sample = task.read_split("validation").take(slice(_IMPORTANCE_ROWS))
    falls = {}
    for family, bundle in bundles.items():
        predict, rng = bundle.model.point_forecast, np.random.default_rng(task.config.seed)
        falls[family] = permutation_importance(predict, sample.features, sample.first_target, rng)
    return pd.DataFrame(falls)


def run_page(task: "TollTask", bundles: Mapping[str, Bundle]) -> str:
    reports, families, train = task.project.reports, list(bundles), task.read_split("train")
    found = {
        name: read_json(reports / f"{name}.json")
        for name in ("metrics", "comparison", "refinement")
    }
    manifests = {family: bundle.details for family, bundle in bundles.items()}
    predictions = pd.read_parquet(reports / "predictions.parquet")
    true = predictions[TARGET].to_numpy()
    figures = {
        "target": draw.target_distribution(train.first_target),
        "correlations": draw.correlations(train),
        "comparison": draw.family_comparison(found["comparison"]["families"], families),
        "importances": draw.importances(_importances(task, bundles)),
        "learning": draw.learning_curves(found["comparison"]["learning_curves"], manifests),
        "training": draw.training_curves(manifests),
        "predicted": draw.predicted_against_true(true, predictions[families]),
        "residuals": draw.residuals(true, predictions[families]),
    }
    if "coverage" in found["metrics"]:
        chances = {name: predictions[f"{name}_{CHANCE}"] for name in [*families, "formula"]}
        figures["reliability"] = draw.reliability(predictions[ESCAPED], pd.DataFrame(chances))
    return render(
        Path(__file__).with_name("run_report.html.j2"),
        **found,
        config=task.config.plain(),
        config_yaml=task.config.as_yaml(),
        data_hash=data_hash(task.project),
        fill=read_json(task.project.data("world") / "fill.json"),
        by_size={
            name: score_by_size(true, predictions[name].to_numpy()).to_dict("records")
            for name in [*families, "formula_median", "formula", "mean"]
        },
        figures={name: data_uri(png(figure)) for name, figure in figures.items()},
    )
