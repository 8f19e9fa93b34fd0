"""The report stage."""

import logging

import pandas as pd

from pandemic_scope.config.schema import Config
from pandemic_scope.models.bundle import Bundle
from pandemic_scope.pipeline.project import Project
from pandemic_scope.reports.realistic_run import run_report
from pandemic_scope.storage import read_json, write_text

log = logging.getLogger(__name__)


def report(project: Project, config: Config) -> None:
    reports = project.reports
    findings = run_report(
        read_json(reports / "metrics.json"),
        read_json(reports / "comparison.json")["validation"],
        pd.read_parquet(reports / "predictions.parquet"),
        {family: Bundle.open(project.models / family).details for family in config.model},
    )
    write_text(reports / "report.html", findings.page([], config.as_yaml()))
    log.info("Wrote %s", reports / "report.html")
