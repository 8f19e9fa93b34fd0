"""The main pipeline's configuration, typed and checked."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pandemic_scope.config.common import CommonConfig
from pandemic_scope.config.compose import compose_content
from pandemic_scope.config.validation import validated
from pandemic_scope.features.sets import FeatureSettings
from pandemic_scope.models.baselines import Baseline
from pandemic_scope.models.family import get_family
from pandemic_scope.search.settings import FamilySettings, Search
from pandemic_scope.settings import Settings
from pandemic_scope.simulation.settings import MAX_SCENARIOS, Closures, Dynamics, Scenarios
from pandemic_scope.world.starter import StarterSettings
from pandemic_scope.world.tourism import TourismSettings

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
