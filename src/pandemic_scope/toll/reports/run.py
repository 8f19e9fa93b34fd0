"""One run's findings as a single HTML file that needs no network."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.core.reports.pages import data_uri, render
from pandemic_scope.core.reports.style import png
from pandemic_scope.learning.examples import TARGET, Examples
from pandemic_scope.learning.metrics import score_by_size
from pandemic_scope.toll.reports import model_figures as draw


@dataclass(frozen=True)
class Findings:
    config: dict[str, Any]
    config_yaml: str
    data_hash: str
    train: Examples
    predictions: pd.DataFrame  # on the test set: the true toll, the mean, and each family
    importances: pd.DataFrame
    models: dict[str, dict[str, Any]]  # each family's bundle details
    metrics: dict[str, Any]
    comparison: dict[str, Any]
    refinement: dict[str, Any]
    fill: dict[str, Any]


def render_report(findings: Findings) -> str:
    families = list(findings.models)
    true, predicted = findings.predictions[TARGET].to_numpy(), findings.predictions[families]
    figures = {
        "target": draw.target_distribution(findings.train.deaths),
        "correlations": draw.correlations(findings.train),
        "comparison": draw.family_comparison(findings.comparison["families"], families),
        "importances": draw.importances(findings.importances),
        "learning": draw.learning_curves(findings.comparison["learning_curves"], findings.models),
        "training": draw.training_curves(findings.models),
        "predicted": draw.predicted_against_true(true, predicted),
        "residuals": draw.residuals(true, predicted),
    }
    by_size = {
        name: score_by_size(true, findings.predictions[name].to_numpy()).to_dict("records")
        for name in [*families, "mean"]
    }
    pictures = {name: data_uri(png(figure)) for name, figure in figures.items()}
    return render(
        Path(__file__).with_name("run_report.html.j2"),
        **vars(findings),
        by_size=by_size,
        figures=pictures,
    )
