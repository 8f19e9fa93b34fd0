"""One run's findings as a single HTML file that needs no network."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from pandemic_scope.models.examples import TARGET, Examples
from pandemic_scope.reports import model_figures as draw
from pandemic_scope.reports.numbers import people
from pandemic_scope.reports.style import data_uri
from pandemic_scope.scoring.metrics import score_by_size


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
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["people"] = people
    environment.filters["fixed"] = lambda value, places: f"{round(value, places) + 0:.{places}f}"
    environment.filters["count"] = "{:,}".format
    return environment.get_template("run_report.html.j2").render(
        **vars(findings), by_size=by_size, figures={k: data_uri(f) for k, f in figures.items()}
    )
