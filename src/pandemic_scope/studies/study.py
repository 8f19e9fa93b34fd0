"""A study: steps on observed data, each of which fills a report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pandemic_scope.core import params
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.report import Report
from pandemic_scope.studies.config import StudyConfig

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite


Inputs = Mapping[str, list[Path]]
_Config = TypeVar("_Config", bound=StudyConfig)


@dataclass(frozen=True)
class Study:
    """A subject's ``study.py`` holds one of these as ``STUDY``."""

    config: type[StudyConfig]
    suites: Callable[[Inputs], Sequence["Suite"]]
    steps: Mapping[str, Callable[[Inputs, Any, Project], Report]]
    # Which inputs a step reads, if not all of them: its report credits those alone.
    reads: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The earlier steps whose folders a step reads.
    after: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Names anything else that the steps depend on and DVC cannot see, such as a registered model.
    outside: Callable[[Project, Any], str] = lambda project, config: ""
    # The task whose model the steps load. It is found by name, so no import leads to its code.
    task: type | None = None


def study_config(kind: type[_Config], project: Project, overrides: Sequence[str]) -> _Config:
    return kind.compose(project.conf, overrides)


def command_config(kind: type[_Config], overrides: Sequence[str]) -> _Config:
    """For a command or a function of the API, in the project that holds the working directory."""
    project = Project.find(required=False)
    return study_config(kind, project, [*params.standing_overrides(project), *overrides])
