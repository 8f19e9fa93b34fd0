"""A task whose simulations run on the world's air network."""

from functools import cached_property
from pathlib import Path
from typing import TypeVar

from pandemic_scope.epi.world.build import WorldSettings, write_checked_world
from pandemic_scope.epi.world.files import read_world, save_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import TaskConfig
from pandemic_scope.learning.task import Task

_IN_A_BUNDLE = "world"


class WorldConfig(TaskConfig):
    world: WorldSettings


_Config = TypeVar("_Config", bound=WorldConfig)


class WorldTask(Task[_Config]):
    @cached_property
    def built_world(self) -> World:
        return read_world(self.project.data("world"))

    def prepare_world(self, folder: Path) -> None:
        write_checked_world(self.project, self.config.world, folder)

    def add_model_files(self, folder: Path) -> None:
        save_world(self.built_world, folder / _IN_A_BUNDLE)


def world_of(bundle: Bundle) -> World:
    """The world that the model's simulations ran on."""
    return read_world(bundle.folder / _IN_A_BUNDLE)
