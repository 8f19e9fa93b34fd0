"""A model as a sealed folder that holds all that a prediction needs, wherever it is moved."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pandemic_scope.core.storage import MANIFEST, atomic_folder, checksum, seal, unseal
from pandemic_scope.epi.world.files import read_world, save_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError
from pandemic_scope.learning.fitting import Model
from pandemic_scope.learning.model import TrainedModel
from pandemic_scope.outbreak.model import QuantileModel

_WORLD = "world"


def is_realistic(details: dict[str, Any]) -> bool:
    return bool(details.get("recipe", {}).get("realistic"))


@dataclass(frozen=True)
class Bundle:
    """``details`` is the manifest: see docs/architecture.md for its keys."""

    folder: Path
    model: Model
    details: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> Self:
        details = unseal(folder, "model")
        kind = QuantileModel if is_realistic(details) else TrainedModel
        return cls(folder, kind.load(details["family"], folder), details)

    @property
    def quantile_model(self) -> QuantileModel:
        if not isinstance(self.model, QuantileModel):
            raise UserError(f"{self.folder} does not hold a model of the realistic experiment")
        return self.model

    @property
    def digest(self) -> str:
        """Identifies the bundle: the manifest holds the checksum of every other file."""
        return checksum(self.folder / MANIFEST)

    def world(self) -> World:
        """The world that the model's simulations ran on."""
        return read_world(self.folder / _WORLD)


def save_bundle(folder: Path, model: Model, world: World, **details: Any) -> None:
    with atomic_folder(folder) as draft:
        model.save(draft)
        save_world(world, draft / _WORLD)
        seal(draft, "model", family=model.family, **details)
