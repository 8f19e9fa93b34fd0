"""What conf/config.yaml holds for the toll."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from pandemic_scope.core.project import Project
from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.config import MAX_SCENARIOS
from pandemic_scope.learning.world_task import WorldConfig
from pandemic_scope.toll.features.sets import FeatureSettings
from pandemic_scope.toll.simulation.settings import Closures, Dynamics, Scenarios

_Rows = Annotated[int, Field(ge=50)]


class Refine(Settings):
    scenarios: Annotated[int, Field(ge=0, le=MAX_SCENARIOS // 100)]
    candidates: Annotated[int, Field(ge=2, le=100)]
    pilot: dict[str, Any]


class Compare(Settings):
    baselines: list[Literal["dummy", "sgd", "ridge", "svr", "tree", "forest"]]
    folds: Annotated[int, Field(ge=2, le=20)]
    rows: _Rows
    svr_rows: _Rows
    learning_curve: list[_Rows]


class TollConfig(WorldConfig):
    dynamics: Dynamics
    closures: Closures
    scenarios: Scenarios
    features: FeatureSettings
    prediction: Literal["mean", "quantiles"] = "mean"
    escape_classifier: dict[str, dict[str, Any]] = Field(default_factory=dict)
    refine: Refine
    compare: Compare

    def parameter_sets(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        yield "refine.pilot.", "xgboost", self.refine.pilot
        for family, params in self.escape_classifier.items():
            yield f"escape_classifier.{family}.", family, params
        yield from super().parameter_sets()


def toll_config(project: Project, overrides: Sequence[str]) -> TollConfig:
    """For the toll's own commands, whichever task the project trains."""
    from pandemic_scope.learning.configure import command_content, task_config

    return task_config(TollConfig, "toll", command_content(project, overrides))
