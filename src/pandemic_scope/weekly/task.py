"""The weekly task: learn to forecast surveillance series from simulated and past ones."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.datasets import Files
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.model import Model
from pandemic_scope.learning.task import ShardSimulator, Task
from pandemic_scope.weekly.blend import blend
from pandemic_scope.weekly.config import WeeklyConfig
from pandemic_scope.weekly.examples import TARGETS, WEIGHT
from pandemic_scope.weekly.history_examples import history_examples
from pandemic_scope.weekly.model import WeeklyModel
from pandemic_scope.weekly.scores import damped_trend, score_changes
from pandemic_scope.weekly.shards import WeeklySimulator, simulated_examples

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite

_HISTORIES = "histories.parquet"


class WeeklyTask(Task[WeeklyConfig]):
    name = "weekly"
    registered_name = "weekly-forecast"
    description = "Weekly forecasts for many places"
    training_command = "pscope run experiment=weekly"
    Config = WeeklyConfig
    target_names = (*TARGETS, WEIGHT)
    baseline_name = "damped trend"

    def input_files(self) -> list[Path]:
        return [self.project.root / path for path in self.config.weekly.histories.files]

    def prepare_world(self, folder: Path) -> None:
        from pandemic_scope.core.checks.gate import gate
        from pandemic_scope.weekly.checks import history_suite
        from pandemic_scope.weekly.histories import read_histories

        public, files = self.config.weekly.histories.public, self.input_files()
        if public or files:
            histories = read_histories(public, files)
            gate(self.project, "the histories", [history_suite(histories)])
            histories.to_parquet(folder / _HISTORIES, index=False)

    @cached_property
    def histories(self) -> pd.DataFrame | None:
        path = self.project.data("world") / _HISTORIES
        return pd.read_parquet(path) if path.exists() else None

    def shard_simulator(self) -> ShardSimulator:
        return WeeklySimulator(self.config.seed)

    def simulation_suite(self, name: str, folder: str, shards: Files) -> "Suite":
        from pandemic_scope.weekly.checks import simulation_suite

        return simulation_suite(name, folder, shards)

    def feature_table(self, simulations: pd.DataFrame) -> pd.DataFrame:
        return simulated_examples(simulations, self.config.weekly.origins, self.config.seed)

    def observed_examples(self, split: str) -> pd.DataFrame | None:
        if self.histories is None:
            return None
        settings = self.config.weekly.histories
        return history_examples(self.histories, split, settings, self.config.seed)

    def feature_suite(self, name: str, folder: str, splits: Files) -> "Suite":
        from pandemic_scope.weekly.checks import feature_suite

        return feature_suite(name, folder, splits)

    def model_type(self) -> type[Model]:
        return WeeklyModel

    @classmethod
    def load_model(cls, folder: Path, details: Mapping[str, Any]) -> Model:
        return WeeklyModel.load(details["family"], folder)

    def baseline_scores(self, train: Examples, held_out: Examples) -> dict[str, float]:
        return score_changes(held_out, damped_trend(train, held_out.features))

    def combine_models(self, models: Mapping[str, Model]) -> list[Model]:
        weekly = [model for model in models.values() if isinstance(model, WeeklyModel)]
        return [blend(weekly, self.read_split("validation"))] if len(weekly) > 1 else []

    def model_recipe(self) -> dict[str, Any]:
        """The last week of each history: a backtest before then would flatter the model."""
        if self.histories is None:
            return {"histories": {}}
        ends = self.histories.groupby("history", sort=False)["week"].max()
        return {"histories": ends.dt.strftime("%Y-%m-%d").to_dict()}

    def run_tags(self) -> dict[str, str]:
        return {"histories": " ".join(self.model_recipe()["histories"]) or "none"}

    def test_metrics(self, models: Mapping[str, Model], test: Examples) -> dict[str, Any]:
        from pandemic_scope.weekly.run_report import scores_by_group

        weekly = {name: model for name, model in models.items() if isinstance(model, WeeklyModel)}
        changes = {name: model.changes(test.features) for name, model in weekly.items()}
        baseline = damped_trend(self.read_split("train"), test.features)
        histories = list(self.model_recipe()["histories"])
        return {
            "test_data": "simulated and real" if (test.features.index < 0).any() else "simulated",
            "models": {name: score_changes(test, one) for name, one in changes.items()},
            "baseline": score_changes(test, baseline),
            "groups": scores_by_group(test, {**changes, self.baseline_name: baseline}, histories),
        }

    def test_predictions(self, models: Mapping[str, Model], test: Examples) -> pd.DataFrame:
        """Medians of the first week: every quantile of every family would take gigabytes."""
        medians = {name: model.point_forecast(test.features) for name, model in models.items()}
        return pd.DataFrame({TARGETS[0]: test.targets[:, 0], **medians}, test.features.index)

    def report_page(self, bundles: Mapping[str, Bundle]) -> str:
        from pandemic_scope.weekly.run_report import run_report

        report = run_report(self.description, self.baseline_name, self.project.reports, bundles)
        return report.page(config_yaml=self.config.as_yaml())


TASK = WeeklyTask
