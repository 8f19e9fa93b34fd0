"""Connect a task to its project's run store and registry."""

from typing import Any

from pandemic_scope.core.tracking.provenance import Provenance, git_tags
from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.learning.datasets import data_hash
from pandemic_scope.learning.task import Task
from pandemic_scope.learning.tracking.registry import Registry


def open_store(task: Task[Any]) -> RunStore:
    return RunStore(task.project.home, task.config.tracking.experiment)


def open_registry(task: Task[Any]) -> Registry:
    return Registry(open_store(task), task.config.tracking.model_name, task.description)


def provenance(task: Task[Any]) -> Provenance:
    config = task.config
    tags = {
        **git_tags(task.project.root),
        "task": task.name,
        "objective": task.model_type().objective,
        "data_hash": data_hash(task.project),
        **task.run_tags(),
        "seed": str(config.seed),
        "smoke": str(config.tracking.smoke).lower(),
    }
    return Provenance(config.as_yaml(), tags)
