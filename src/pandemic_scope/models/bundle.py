"""A model as a sealed folder that holds all that a prediction needs, wherever it is moved."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pandemic_scope.models.trained import TrainedModel
from pandemic_scope.storage import MANIFEST, atomic_folder, checksum, seal, unseal
from pandemic_scope.world.files import read_world, save_world
from pandemic_scope.world.model import World

_WORLD = "world"


@dataclass(frozen=True)
class Bundle:
    """``details`` is the manifest: see docs/architecture.md for its keys."""

    folder: Path
    model: TrainedModel
    details: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> Self:
        details = unseal(folder, "model")
        return cls(folder, TrainedModel.load(details["family"], folder), details)

    @property
    def digest(self) -> str:
        """Identifies the bundle: the manifest holds the checksum of every other file."""
        return checksum(self.folder / MANIFEST)

    def world(self) -> World:
        """The world that the model's simulations ran on."""
        return read_world(self.folder / _WORLD)


def save_bundle(folder: Path, model: TrainedModel, world: World, **details: Any) -> None:
    with atomic_folder(folder) as draft:
        model.save(draft)
        save_world(world, draft / _WORLD)
        seal(draft, "model", family=model.family, **details)
