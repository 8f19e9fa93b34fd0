"""The report stage."""

import logging

import numpy as np
import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import read_json, write_text
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import data_hash, read_examples
from pandemic_scope.learning.examples import ID
from pandemic_scope.learning.importance import permutation_importance
from pandemic_scope.toll.reports.run import Findings, render_report

log = logging.getLogger(__name__)

_IMPORTANCE_ROWS = 5000


def report(project: Project, config: Config) -> None:
    bundles = {family: Bundle.open(project.models / family) for family in config.model}
    sample = read_examples(project, "validation").take(slice(_IMPORTANCE_ROWS))
    importances = {
        family: permutation_importance(
            bundle.model.predict, sample.features, sample.deaths, np.random.default_rng(config.seed)
        )
        for family, bundle in bundles.items()
    }
    findings = Findings(
        config=config.plain(),
        config_yaml=config.as_yaml(),
        data_hash=data_hash(project),
        train=read_examples(project, "train"),
        predictions=pd.read_parquet(project.reports / "predictions.parquet").drop(columns=ID),
        importances=pd.DataFrame(importances),
        models={family: bundle.details for family, bundle in bundles.items()},
        metrics=read_json(project.reports / "metrics.json"),
        comparison=read_json(project.reports / "comparison.json"),
        refinement=read_json(project.reports / "refinement.json"),
        fill=read_json(project.data("world") / "fill.json"),
    )
    write_text(project.reports / "report.html", render_report(findings))
    log.info("Wrote %s", project.reports / "report.html")
