"""The toll as a task."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.core.engine import usable_cores
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.datasets import Files, data_hash, read_simulations
from pandemic_scope.learning.examples import ID, Examples
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.model import FitRequest, Model
from pandemic_scope.learning.world_task import WorldTask
from pandemic_scope.toll import checks, formula
from pandemic_scope.toll.config import TollConfig
from pandemic_scope.toll.features.sets import FeatureSet, FeatureSettings
from pandemic_scope.toll.metrics import noise_ceiling, outcome_bands
from pandemic_scope.toll.model import ESCAPED, TARGET, TollModel
from pandemic_scope.toll.quantile_model import TollQuantiles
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
        return rows[[ID, "origin", "total_infected", TARGET]] if split == _REPLICATE else rows


class TollTask(WorldTask[TollConfig]):
    name = "toll"
    registered_name = "death-toll"
    description = "The world's death toll, from a pandemic's first weeks. Trained on simulations."
    training_command = "pscope run"
    Config = TollConfig
    baseline_name = "mean"

    @property
    def target_names(self) -> Sequence[str]:
        return (TARGET, ESCAPED) if self.config.prediction == "quantiles" else (TARGET,)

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
        table = make_feature_set(self.built_world, self.config).table(simulations)
        if ESCAPED in self.target_names:
            table[ESCAPED] = self._escaped(simulations.loc[table.index])
        return table

    def _escaped(self, simulations: pd.DataFrame) -> Floats:
        people = self.built_world.population
        at_home = people[self.built_world.positions(simulations["origin"])]
        return formula.has_escaped(simulations["total_infected"].to_numpy(), at_home, people.sum())

    def feature_suite(self, name: str, folder: str, splits: Files) -> "Suite":
        splits = list(splits)
        features = list(splits[0][1].columns.drop([ID, TARGET], errors="ignore"))
        return checks.feature_suite(name, folder, splits, features, self.built_world)

    def refine_training_set(self) -> tuple[pd.DataFrame | None, dict[str, Any]]:
        from pandemic_scope.toll.refine import guided_scenarios

        return guided_scenarios(self) if self.config.refine.scenarios else (None, {})

    def model_type(self) -> type[Model]:
        """Quantiles need the formula, and families that fit them. Otherwise the mean is fitted."""
        config = self.config
        if config.prediction == "mean" or config.features.name != "mechanistic":
            return TollModel
        able = [getattr(get_family(name), "FITS_QUANTILES", False) for name in config.model]
        return TollQuantiles if all(able) else TollModel

    def fits_side_by_side(self) -> bool:
        return self.model_type() is TollQuantiles and set(self.config.model) == {"xgboost", "selu"}

    @classmethod
    def load_model(cls, folder: Path, details: Mapping[str, Any]) -> Model:
        kind = TollQuantiles if details.get("prediction") == "quantiles" else TollModel
        return kind.load(details["family"], folder)

    def baseline_scores(self, train: Examples, held_out: Examples) -> dict[str, float]:
        return score(held_out.first_target, np.full(len(held_out), train.first_target.mean()))

    def other_baselines(self, split: str) -> dict[str, dict[str, float]]:
        examples = self._formula_examples(split)
        features, true = examples.features, examples.first_target
        brier = np.mean((formula.chance_of_escape(features) - examples.targets[:, 1]) ** 2)
        return {
            "formula": score(true, features["expected_toll"].to_numpy()),
            "formula_median": {**score(true, formula.median_toll(features)), "brier": float(brier)},
        }

    def _formula_examples(self, split: str) -> Examples:
        """The split with the formula's features and both targets, whatever the models are given."""
        if self.config.features.name == "mechanistic" and ESCAPED in self.target_names:
            return self.read_split(split)
        simulations = read_simulations(self.project.data("simulations"), split)
        configured = make_feature_set(self.built_world, self.config)
        table = replace(configured, settings=FeatureSettings(name="mechanistic")).table(simulations)
        table[ESCAPED] = self._escaped(simulations.loc[table.index])
        return Examples.from_frame(table, (TARGET, ESCAPED))

    def finish_model(self, model: Model) -> tuple[Model, dict[str, Any]]:
        config, validation = self.config, self.read_split("validation")
        notes: dict[str, Any] = {"prediction": "mean"}
        if isinstance(model, TollQuantiles):
            notes["prediction"] = "quantiles"
            if params := config.escape_classifier.get(model.family):
                data = (self.read_split("train"), validation)
                threads = config.engine.threads or usable_cores()
                request = FitRequest(model.family, params, *data, config.seed, threads)
                model = model.with_classifier(request)
            model = model.calibrated(validation)
        predicted = model.point_forecast(validation.features)
        return model, {**notes, "outcome_bands": outcome_bands(validation.first_target, predicted)}

    def model_recipe(self) -> dict[str, Any]:
        return self.config.plain("features", "dynamics", "closures", "scenarios")

    def run_tags(self) -> dict[str, str]:
        config = self.config
        return {
            "world": config.world.name,
            "dynamics": config.dynamics.name,
            "features": config.features.name,
        }

    def contest_loss(self, bundle: Bundle) -> float:
        """On the log scale, which sees errors at every size."""
        examples = self.read_split("validation")
        if bundle.details["data_hash"] != data_hash(self.project):
            # The holder may use other features: work its own out from today's validation outbreaks.
            feature_set = FeatureSet.from_recipe(bundle.details["recipe"], self.built_world)
            simulations = read_simulations(self.project.data("simulations"), "validation")
            examples = Examples.from_frame(feature_set.table(simulations), [TARGET])
        predicted = bundle.model.point_forecast(examples.features)
        return score(examples.first_target, predicted)["log10_mae"]

    def compare_families(self, bundles: Mapping[str, Bundle]) -> dict[str, Any]:
        from pandemic_scope.toll.compare import cross_validate_families

        return cross_validate_families(self, bundles)

    def test_metrics(self, models: Mapping[str, Model], test: Examples) -> dict[str, Any]:
        metrics = super().test_metrics(models, test)
        again = read_simulations(self.project.data("simulations"), _REPLICATE).set_index(ID)
        again = again.loc[test.features.index]
        metrics["noise_ceiling_r2"] = noise_ceiling(test.first_target, again[TARGET].to_numpy())
        for family, model in models.items():
            if isinstance(model, TollQuantiles):
                metrics.setdefault("coverage", {})[family] = model.coverage(test)
        if "coverage" in metrics:
            # The share of reruns that end otherwise is twice a perfect forecaster's Brier score.
            differs = test.targets[:, 1] != self._escaped(again)
            metrics["noise_floor_brier"] = float(differs.mean() / 2)
        return metrics

    def test_predictions(self, models: Mapping[str, Model], test: Examples) -> pd.DataFrame:
        """Each family's point forecast is under its own name."""
        predictions = super().test_predictions(models, test)
        features = self._formula_examples("test").features
        return predictions.rename(columns={f"{name}_{TARGET}": name for name in models}).assign(
            # The error-guided scenarios are left out of the mean, which they would bias.
            mean=self.read_split("train").first_target.mean(),
            formula=features["expected_toll"],
            formula_median=formula.median_toll(features),
            formula_chance_of_escape=formula.chance_of_escape(features),
        )

    def report_page(self, bundles: Mapping[str, Bundle]) -> str:
        from pandemic_scope.toll.reports.run import run_page

        return run_page(self, bundles)


TASK = TollTask
