"""The discovery study: equations for a known system, for one region, and for many."""

from typing import TYPE_CHECKING

from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.oxcgrt import read_stringency
from pandemic_scope.equations.config import DiscoveryConfig
from pandemic_scope.equations.request import Request
from pandemic_scope.studies.checks import case_suites
from pandemic_scope.studies.study import Inputs, Study

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite


def _suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.data.checks import stringency_suite

    return case_suites(inputs) + [
        stringency_suite(str(path), read_stringency(path)) for path in inputs["stringency"]
    ]


def _known(inputs: Inputs, config: DiscoveryConfig, project: Project) -> Report:
    return Request(config.discover, config.seed, system="cubic").discover().report()


def _country(inputs: Inputs, config: DiscoveryConfig, project: Project) -> Report:
    request = Request(config.discover, config.seed, inputs["cases"], region=config.region)
    return request.discover().report()


def _countries(inputs: Inputs, config: DiscoveryConfig, project: Project) -> Report:
    request = Request(
        config.discover,
        config.seed,
        inputs["cases"],
        stringency=inputs["stringency"] or None,
        indicators=inputs["indicators"] or None,
    )
    return request.discover().report()


STUDY = Study(
    DiscoveryConfig,
    _suites,
    {"known": _known, "country": _country, "countries": _countries},
    reads={"known": [], "country": ["cases"]},
)
