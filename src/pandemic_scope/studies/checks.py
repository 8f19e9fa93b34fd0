"""The check of a study's case files."""

from typing import TYPE_CHECKING

from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.studies.study import Inputs

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite


def case_suites(inputs: Inputs) -> list["Suite"]:
    from pandemic_scope.data.checks import case_suite

    cases = CaseFiles(inputs["cases"], needed=["cases"])
    return [case_suite(cases.files, [cases.counts(region) for region in cases.regions])]
