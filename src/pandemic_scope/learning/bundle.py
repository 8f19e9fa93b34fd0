"""A model as a sealed folder that holds all that a prediction needs, wherever it is moved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pandemic_scope.core.storage import MANIFEST, atomic_folder, checksum, seal, unseal
from pandemic_scope.learning import released
from pandemic_scope.learning.model import Model
from pandemic_scope.learning.tasks import find_task


def task_in(manifest: Mapping[str, Any]) -> str:
    return manifest.get("task") or released.task_of(manifest.get("recipe", {}))


@dataclass(frozen=True)
class Bundle:
    """``details`` is the manifest: see docs/architecture.md for its keys."""

    folder: Path
    model: Model
    details: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> Self:
        details = unseal(folder, "model")
        return cls(folder, find_task(task_in(details)).load_model(folder, details), details)

    @property
    def task_name(self) -> str:
        return task_in(self.details)

    @property
    def validation_loss(self) -> float:
        return self.details["validation"][self.model.objective]

    @property
    def digest(self) -> str:
        """Identifies the bundle: the manifest holds the checksum of every other file."""
        return checksum(self.folder / MANIFEST)


def save_bundle(
    folder: Path, model: Model, add_files: Callable[[Path], None], task: str, **details: Any
) -> None:
    with atomic_folder(folder) as draft:
        model.save(draft)
        add_files(draft)
        seal(draft, "model", task=task, family=model.family, **details)
