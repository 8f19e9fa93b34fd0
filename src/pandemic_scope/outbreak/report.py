"""The report stage."""

import logging

import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import read_json, write_text
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.outbreak.reports.run import run_report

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
