"""Connect a task to its project's run store and registry."""

from typing import Any

import yaml

from pandemic_scope.core.storage import MANIFEST, flattened, read_json
from pandemic_scope.core.tracking.provenance import DataFile, Provenance, source_tags
from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.learning.datasets import data_hash
from pandemic_scope.learning.task import Task
from pandemic_scope.learning.tracking.registry import Registry

_NOT_OF_DATA = ("engine", "tracking", "model", "search", "compare")
_NOT_IN_NAMES = (
    "engine",
    "tracking",
    "model=",
    "search.trials",
    "search.workers",
    "search.timeout",
)
_LONGEST_LABEL = 60


def open_store(task: Task[Any]) -> RunStore:
    return RunStore(task.project.home, task.config.tracking.experiment)


def open_registry(task: Task[Any]) -> Registry:
    return Registry(open_store(task), task.config.tracking.model_name, task.description)


def provenance(task: Task[Any]) -> Provenance:
    config = task.config
    tags = {
        **source_tags(task.project.root),
        "task": task.name,
        "objective": task.model_type().objective,
        "data_hash": data_hash(task.project),
        **task.run_tags(),
        "seed": str(config.seed),
        "smoke": str(config.tracking.smoke).lower(),
    }
    # From the record and not from the config itself: no stage is rerun for what it only logs.
    record = config.as_yaml()
    settings = {
        key: value for key, value in yaml.safe_load(record).items() if key not in _NOT_OF_DATA
    }
    return Provenance(record, tags, flattened(settings), _datasets(task), _label(task))


def _datasets(task: Task[Any]) -> list[DataFile]:
    folder = task.project.data("features")
    digests = read_json(folder / MANIFEST)["files"]
    contexts = {"train.parquet": "training", "validation.parquet": "validation"}
    return [
        DataFile(f"{task.name} {context}", (folder / name).as_posix(), digests[name], context)
        for name, context in contexts.items()
    ]


def _label(task: Task[Any]) -> str:
    told = [item for item in task.overrides if not item.startswith(_NOT_IN_NAMES)]
    words = " ".join(item.removeprefix("experiment=") for item in told) or "default"
    return words if len(words) <= _LONGEST_LABEL else f"{words[: _LONGEST_LABEL - 3]}..."
