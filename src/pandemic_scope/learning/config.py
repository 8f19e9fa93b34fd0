"""The main pipeline's configuration, typed and checked."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, model_validator

from pandemic_scope.core.config.common import CommonConfig
from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.config.validation import validated
from pandemic_scope.core.settings import Settings
from pandemic_scope.epi.world.model import World
from pandemic_scope.epi.world.starter import StarterSettings
from pandemic_scope.epi.world.tourism import TourismSettings
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.search.settings import FamilySettings, Search
from pandemic_scope.outbreak.simulation.settings import Realistic
from pandemic_scope.toll.baselines import Baseline
from pandemic_scope.toll.features.sets import FeatureSet, FeatureSettings
from pandemic_scope.toll.simulation.settings import MAX_SCENARIOS, Closures, Dynamics, Scenarios

if TYPE_CHECKING:
    from pandemic_scope.toll.simulation.simulator import Simulator

_Rows = Annotated[int, Field(ge=50)]


class Refine(Settings):
    scenarios: Annotated[int, Field(ge=0, le=MAX_SCENARIOS // 100)]
    candidates: Annotated[int, Field(ge=2, le=100)]
    pilot: dict[str, Any]


class Compare(Settings):
    baselines: list[Baseline]
    folds: Annotated[int, Field(ge=2, le=20)]
    rows: _Rows
    svr_rows: _Rows
    learning_curve: list[_Rows]


class Config(CommonConfig):
    world: Annotated[StarterSettings | TourismSettings, Field(discriminator="name")]
    dynamics: Dynamics
    closures: Closures
    scenarios: Scenarios
    features: FeatureSettings
    refine: Refine
    model: Annotated[dict[str, FamilySettings], Field(min_length=1)]
    search: Search
    compare: Compare
    realistic: Realistic | None = None

    @model_validator(mode="after")
    def _suits_the_realistic_simulator(self) -> Self:
        if self.realistic and self.refine.scenarios:
            raise ValueError(
                "the realistic experiment has no error-guided stage: set refine.scenarios=0"
            )
        if self.realistic and self.dynamics.days < (least := self.realistic.days_needed + 30):
            raise ValueError(f"these windows and horizons need dynamics.days={least} or more")
        return self

    @property
    def features_name(self) -> str:
        return "reported" if self.realistic else self.features.name

    def simulator(self, world: World) -> "Simulator":
        from pandemic_scope.toll.simulation.simulator import Simulator  # loads Numba

        return Simulator(world, self.dynamics, self.closures, self.seed)

    def feature_set(self, world: World) -> FeatureSet:
        return FeatureSet(self.features, world, self.dynamics, self.closures)


def compose_config(conf: Path, overrides: Sequence[str] = ()) -> Config:
    return parse_config(compose_content(conf, overrides))


def parse_config(content: dict[str, Any]) -> Config:
    # An experiment may adjust a family that this run has not selected.
    for family, settings in list(content.get("model", {}).items()):
        if isinstance(settings, dict) and "tuner" not in settings and get_family(family):
            del content["model"][family]
    config = validated(Config, content, "")
    for where, family, params in _every_parameter_set(config):
        validated(get_family(family).Params, params, where)
    return config


def _every_parameter_set(config: Config) -> Iterator[tuple[str, str, dict[str, Any]]]:
    yield "refine.pilot.", "xgboost", config.refine.pilot
    for family, settings in config.model.items():
        yield f"model.{family}.params.", family, settings.params
        yield f"model.{family}.final.", family, {**settings.params, **settings.final}
        for name, values in settings.searched.items():
            for value in values.extremes():
                yield f"model.{family}.space.", family, {**settings.params, name: value}
