"""From conf/ and overrides to the task that they name, with its checked settings."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from pandemic_scope.core.config.common import CommonConfig
from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.config.validation import validated
from pandemic_scope.core.params import standing_overrides
from pandemic_scope.core.project import Project
from pandemic_scope.core.subjects import task_names
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.learning import released
from pandemic_scope.learning.config import TaskConfig
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.task import Task
from pandemic_scope.learning.tasks import find_task, registered_name

log = logging.getLogger(__name__)

_Config = TypeVar("_Config", bound=TaskConfig)


def task_named_in(content: dict[str, Any]) -> str:
    return content.get("task") or released.task_of(content)


def command_content(project: Project, overrides: Sequence[str]) -> dict[str, Any]:
    """The config for a command: conf/, then the user's own params.yaml, then ``overrides``."""
    return compose_content(project.conf, [*standing_overrides(project), *overrides])


def common_config(project: Project, overrides: Sequence[str]) -> CommonConfig:
    """For a command that needs only the seed, the engine and the run store."""
    return CommonConfig.from_content(command_content(project, overrides))


def command_task(project: Project, overrides: Sequence[str]) -> Task[Any]:
    task = make_task(project, command_content(project, overrides))
    for override in overrides:
        section = re.split(r"[.=]", override.lstrip("+~"))[0]
        if section not in task.Config.model_fields and _belongs_to_a_task(section):
            log.warning("warning: %s has no effect on the %s task", override, task.name)
    return replace(task, overrides=[*standing_overrides(project), *overrides])


def make_task(project: Project, content: dict[str, Any]) -> Task[Any]:
    kind = find_task(task_named_in(content))
    return kind(project, task_config(kind.Config, kind.name, content))


def task_config(kind: type[_Config], task: str, content: dict[str, Any]) -> _Config:
    """The task's own sections of a composed config, checked."""
    for key, value in content.items():
        if key not in kind.model_fields and value and not _belongs_to_a_task(key):
            raise UserError(f"unknown config key {key!r}.{suggestion(key, kind.model_fields)}")
    # An experiment may adjust a family that this run has not selected.
    for family, settings in list(content.get("model", {}).items()):
        if isinstance(settings, dict) and "tuner" not in settings and get_family(family):
            del content["model"][family]
    config = kind.from_content({**content, "task": task})
    for where, family, params in config.parameter_sets():
        validated(get_family(family).Params, params, where)
    model_name = registered_name(task, config.tracking.model_name)
    tracking = config.tracking.model_copy(update={"model_name": model_name})
    return config.model_copy(update={"tracking": tracking})


def _belongs_to_a_task(section: str) -> bool:
    return any(section in find_task(name).Config.model_fields for name in task_names())
