"""Find a task by its name, which is its subject's folder."""

from typing import TYPE_CHECKING, Any

from pandemic_scope.core.subjects import subject_module, task_names
from pandemic_scope.errors import UserError, suggestion

if TYPE_CHECKING:
    from pandemic_scope.learning.task import Task


def find_task(name: str) -> type["Task[Any]"]:
    if name not in task_names():
        raise UserError(f"unknown task {name!r}.{suggestion(str(name), task_names())}")
    return subject_module(name, "task").TASK


def registered_name(task: str, configured: str) -> str:
    """``tracking.model_name``, unless that is only some task's default."""
    own = find_task(task).registered_name
    if configured == own:
        return own
    defaults = [find_task(name).registered_name for name in task_names()]
    return own if configured in defaults else configured
