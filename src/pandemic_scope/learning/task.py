"""A task: something that is learned from simulations.

The stages, the searches and the registry are written once against this class. A task's module is
imported whenever one of its models is opened, so it imports slow libraries inside its methods.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Ints
from pandemic_scope.core.project import Project
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import TaskConfig
from pandemic_scope.learning.datasets import Files, read_examples, split_ids
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.model import Model

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite

ConfigType = TypeVar("ConfigType", bound=TaskConfig)


class ShardSimulator(Protocol):
    """A frozen dataclass whose fields hold all that decides a scenario, besides its id.

    It is sent to the workers, and finished shards are kept under a hash of its fields and code.
    """

    def __call__(self, split: str, ids: Ints, threads: int | None) -> pd.DataFrame:
        """The rows of these scenarios, with their ids in the column ``scenario``."""


@dataclass(frozen=True)
class Task(ABC, Generic[ConfigType]):
    project: Project
    config: ConfigType
    overrides: Sequence[str] = ()  # that gave the config, by which its runs are named

    name: ClassVar[str]  # its subject's folder, and the config's ``task``
    registered_name: ClassVar[str]  # in MLflow's registry
    description: ClassVar[str]
    training_command: ClassVar[str]  # what to run when there is no model yet
    Config: ClassVar[type[TaskConfig]]
    baseline_name: ClassVar[str]
    # The splits that become examples. Only train and validation may steer a choice.
    example_splits: ClassVar[Sequence[str]] = ("train", "validation", "test")

    # What every task says

    @property
    @abstractmethod
    def target_names(self) -> Sequence[str]: ...

    @abstractmethod
    def shard_simulator(self) -> ShardSimulator: ...

    @abstractmethod
    def simulation_suite(self, name: str, folder: str, shards: Files) -> "Suite":
        """What must hold of the simulations: see ``datasets.stacked_suite``."""

    @abstractmethod
    def feature_table(self, simulations: pd.DataFrame) -> pd.DataFrame:
        """From one shard to its examples: ``scenario``, the features and ``target_names``."""

    @abstractmethod
    def feature_suite(self, name: str, folder: str, splits: Files) -> "Suite": ...

    @abstractmethod
    def model_type(self) -> type[Model]:
        """What to fit, which also fixes the loss."""

    @classmethod
    @abstractmethod
    def load_model(cls, folder: Path, details: Mapping[str, Any]) -> Model:
        """Any model that this task has ever stored. ``details`` is its manifest."""

    @abstractmethod
    def baseline_scores(self, train: Examples, held_out: Examples) -> dict[str, float]:
        """The strongest simple rival's scores, under the same names as a model's."""

    # The data stages

    def input_files(self) -> list[Path]:
        """The user's own files that ``prepare_world`` reads, besides those in data/raw."""
        return []

    def prepare_world(self, folder: Path) -> None:
        """Write what later stages draw on, which becomes data/world."""

    def scenario_ids(self) -> dict[str, range]:
        """By split. They are fixed here, before anything is simulated or fitted."""
        sizes = self.config.scenarios
        return {
            "train": split_ids("train", sizes.train),
            "validation": split_ids("validation", sizes.validation),
            "test": split_ids("test", sizes.test),
        }

    def observed_examples(self, split: str) -> pd.DataFrame | None:
        """Rows from real data, to go after the split's simulated ones."""
        return None

    def refine_training_set(self) -> tuple[pd.DataFrame | None, dict[str, Any]]:
        """More training rows, chosen in the light of the first, and what was found in choosing."""
        return None, {}

    def with_threads(self, threads: int) -> Self:
        engine = self.config.engine.model_copy(update={"threads": threads})
        return replace(self, config=self.config.model_copy(update={"engine": engine}))

    def read_split(self, split: str) -> Examples:
        return read_examples(self.project, split, self.target_names)

    # Training and the registry

    def fits_side_by_side(self) -> bool:
        """Whether to search the families at once, each on its share of the cores.

        That is quicker for small fits. At most one of the families may use Keras, whose state is
        global.
        """
        return False

    def finish_model(self, model: Model) -> tuple[Model, dict[str, Any]]:
        """A last fit made ready to store, such as by calibration, and notes for its manifest."""
        return model, {}

    def combine_models(self, models: Mapping[str, Model]) -> list[Model]:
        """Blends of the searched families. Each is registered under its ``family``, like them."""
        return []

    def model_recipe(self) -> dict[str, Any]:
        """The settings that a stored model needs to compute its features again."""
        return {}

    def add_model_files(self, folder: Path) -> None:
        """Write whatever else a stored model needs."""

    def run_tags(self) -> dict[str, str]:
        """What tells this task's runs apart in MLflow."""
        return {}

    def contest_loss(self, bundle: Bundle) -> float:
        """A contender's loss on today's validation set. The lower one is ``champion``."""
        return bundle.model.score(self.read_split("validation"))[self.model_type().objective]

    # Scoring and reporting

    def compare_families(self, bundles: Mapping[str, Bundle]) -> dict[str, Any]:
        """For reports/comparison.json. It never sees the test set."""
        scores = {family: bundle.details["validation"] for family, bundle in bundles.items()}
        baseline = self.baseline_scores(self.read_split("train"), self.read_split("validation"))
        return {"validation": {**scores, self.baseline_name: baseline}}

    def other_baselines(self, split: str) -> dict[str, dict[str, float]]:
        """The scores of further rivals, by name."""
        return {}

    def test_metrics(self, models: Mapping[str, Model], test: Examples) -> dict[str, Any]:
        """For reports/metrics.json, which has at least ``models`` and ``baseline``."""
        return {
            "models": {family: model.score(test) for family, model in models.items()},
            "baseline": self.baseline_scores(self.read_split("train"), test),
        }

    def test_predictions(self, models: Mapping[str, Model], test: Examples) -> pd.DataFrame:
        """For reports/predictions.parquet: the targets, then each family's outputs."""
        columns, values = list(self.target_names), [test.targets]
        for family, model in models.items():
            names = [f"{family}_{output}" for output in model.outputs]
            columns += names if len(names) > 1 else [family]
            values.append(model.predict(test.features))
        return pd.DataFrame(np.column_stack(values), test.features.index, columns)

    def report_page(self, bundles: Mapping[str, Bundle]) -> str:
        """The HTML of reports/report.html."""
        from pandemic_scope.learning.report import plain_report

        report = plain_report(self.description, self.baseline_name, self.project.reports, bundles)
        return report.page(config_yaml=self.config.as_yaml())
