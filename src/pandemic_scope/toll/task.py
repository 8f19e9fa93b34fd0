"""The toll as a task."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Ints
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.datasets import Files, data_hash, read_simulations
from pandemic_scope.learning.examples import ID, Examples
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.model import Model
from pandemic_scope.learning.world_task import WorldTask
from pandemic_scope.toll import checks
from pandemic_scope.toll.config import TollConfig
from pandemic_scope.toll.features.sets import FeatureSet
from pandemic_scope.toll.metrics import noise_ceiling, outcome_bands
from pandemic_scope.toll.model import TARGET, TollModel
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.settings import Ranges

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite
    from pandemic_scope.toll.simulation.simulator import Simulator

# The test scenarios again with fresh closure delays, from which the noise ceiling is measured.
_REPLICATE = "replicate"


def make_simulator(world: World, config: TollConfig) -> "Simulator":
    from pandemic_scope.toll.simulation.simulator import Simulator  # loads Numba

    return Simulator(world, config.dynamics, config.closures, config.seed)


def make_feature_set(world: World, config: TollConfig) -> FeatureSet:
    return FeatureSet(config.features, world, config.dynamics, config.closures)


@dataclass(frozen=True)
class TollShards:
    simulator: "Simulator"
    ranges: Ranges

    def __call__(self, split: str, ids: Ints, threads: int | None) -> pd.DataFrame:
        simulator = replace(self.simulator, redraw_delays=split == _REPLICATE)
        scenarios = draw_scenarios(simulator.world, self.ranges, simulator.seed, ids)
        rows = scenarios.join(simulator.run(scenarios, threads))
        return rows[[ID, TARGET]] if split == _REPLICATE else rows


class TollTask(WorldTask[TollConfig]):
    name = "toll"
    registered_name = "death-toll"
    description = "The world's death toll, from a pandemic's first weeks. Trained on simulations."
    training_command = "pscope run"
    Config = TollConfig
    target_names = (TARGET,)
    baseline_name = "mean"

    def prepare_world(self, folder: Path) -> None:
        super().prepare_world(folder)
        if self.config.scenarios.n_closed[1] > (size := read_world(folder).size):
            raise UserError(f"scenarios.n_closed goes beyond the world's {size} countries")

    def scenario_ids(self) -> dict[str, range]:
        ids = super().scenario_ids()
        return {**ids, _REPLICATE: ids["test"]}

    def shard_simulator(self) -> TollShards:
        simulator = make_simulator(self.built_world, self.config)
        return TollShards(simulator, self.config.scenarios.ranges())

    def simulation_suite(self, name: str, folder: str, shards: Files) -> "Suite":
        settings = (self.config.dynamics, self.config.scenarios)
        return checks.simulation_suite(name, folder, shards, self.built_world, *settings)

    def feature_table(self, simulations: pd.DataFrame) -> pd.DataFrame:
        return make_feature_set(self.built_world, self.config).table(simulations)

    def feature_suite(self, name: str, folder: str, splits: Files) -> "Suite":
        splits = list(splits)
        features = list(splits[0][1].columns.drop([ID, TARGET], errors="ignore"))
        return checks.feature_suite(name, folder, splits, features, self.built_world)

    def refine_training_set(self) -> tuple[pd.DataFrame | None, dict[str, Any]]:
        from pandemic_scope.toll.refine import guided_scenarios

        return guided_scenarios(self) if self.config.refine.scenarios else (None, {})

    def model_type(self) -> type[Model]:
        return TollModel

    @classmethod
    def load_model(cls, folder: Path, details: Mapping[str, Any]) -> Model:
        return TollModel.load(details["family"], folder)

    def baseline_scores(self, train: Examples, held_out: Examples) -> dict[str, float]:
        return score(held_out.targets, np.full(len(held_out), train.targets.mean()))

    def finish_model(self, model: Model) -> tuple[Model, dict[str, Any]]:
        validation = self.read_split("validation")
        bands = outcome_bands(validation.targets, model.predict(validation.features))
        return model, {"outcome_bands": bands}

    def model_recipe(self) -> dict[str, Any]:
        return self.config.plain("features", "dynamics", "closures", "scenarios")

    def run_tags(self) -> dict[str, str]:
        config = self.config
        return {
            "world": config.world.name,
            "dynamics": config.dynamics.name,
            "features": config.features.name,
        }

    def contest_examples(self, bundle: Bundle) -> Examples:
        if bundle.details["data_hash"] == data_hash(self.project):
            return super().contest_examples(bundle)
        # The holder may use other features: work its own out from today's validation outbreaks.
        feature_set = FeatureSet.from_recipe(bundle.details["recipe"], self.built_world)
        simulations = read_simulations(self.project.data("simulations"), "validation")
        return Examples.from_frame(feature_set.table(simulations), self.target_names)

    def compare_families(self, bundles: Mapping[str, Bundle]) -> dict[str, Any]:
        from pandemic_scope.toll.compare import cross_validate_families

        return cross_validate_families(self, bundles)

    def test_metrics(self, models: Mapping[str, Model], test: Examples) -> dict[str, Any]:
        again = read_simulations(self.project.data("simulations"), _REPLICATE).set_index(ID)
        ceiling = noise_ceiling(test.targets, again.loc[test.features.index, TARGET].to_numpy())
        return {**super().test_metrics(models, test), "noise_ceiling_r2": ceiling}

    def test_predictions(self, models: Mapping[str, Model], test: Examples) -> pd.DataFrame:
        predictions = super().test_predictions(models, test)
        # The error-guided scenarios are left out of the mean, which they would bias.
        predictions.insert(1, "mean", self.read_split("train").targets.mean())
        return predictions

    def report_page(self, bundles: Mapping[str, Bundle]) -> str:
        from pandemic_scope.toll.reports.run import run_page

        return run_page(self, bundles)


TASK = TollTask
