"""The whole configuration, typed and checked."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, ValidationError

from pandemic_scope.engine import EngineSettings
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.features.sets import FeatureSettings
from pandemic_scope.models.baselines import Baseline
from pandemic_scope.models.family import get_family
from pandemic_scope.search.settings import FamilySettings, Search
from pandemic_scope.settings import Settings
from pandemic_scope.simulation.settings import MAX_SCENARIOS, Closures, Dynamics, Scenarios
from pandemic_scope.world.starter import StarterSettings
from pandemic_scope.world.tourism import TourismSettings

_Rows = Annotated[int, Field(ge=50)]
_Name = Annotated[str, Field(pattern=r"^\w[\w .-]*$")]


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


class Tracking(Settings):
    experiment: _Name
    model_name: _Name
    smoke: bool


class Config(Settings):
    seed: Annotated[int, Field(ge=0, lt=2**31)]
    world: Annotated[StarterSettings | TourismSettings, Field(discriminator="name")]
    dynamics: Dynamics
    closures: Closures
    scenarios: Scenarios
    features: FeatureSettings
    refine: Refine
    model: Annotated[dict[str, FamilySettings], Field(min_length=1)]
    search: Search
    compare: Compare
    engine: EngineSettings
    tracking: Tracking

    def plain(self, *sections: str) -> dict[str, Any]:
        """The named sections, or all of them, as JSON-like values."""
        return self.model_dump(mode="json", include=set(sections) or None)


def parse_config(content: dict[str, Any]) -> Config:
    config = _validated(Config, content, "")
    for where, family, params in _every_parameter_set(config):
        _validated(get_family(family).Params, params, where)
    return config


def _every_parameter_set(config: Config) -> Iterator[tuple[str, str, dict[str, Any]]]:
    yield "refine.pilot.", "xgboost", config.refine.pilot
    for family, settings in config.model.items():
        yield f"model.{family}.params.", family, settings.params
        yield f"model.{family}.final.", family, {**settings.params, **settings.final}
        for name, values in settings.searched.items():
            for value in values.extremes():
                yield f"model.{family}.space.", family, {**settings.params, name: value}


def _validated(kind: Any, content: dict[str, Any], prefix: str) -> Any:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the news.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        problem = problems[0]
        key = prefix + _key_in(content, problem["loc"], problem["type"] == "missing")
        if problem["type"] == "extra_forbidden":
            siblings = [str(other["loc"][-1]) for other in problems if other["type"] == "missing"]
            hint = suggestion(str(problem["loc"][-1]), [*siblings, *kind.model_fields])
            raise UserError(f"unknown config key {key!r}.{hint}") from None
        if problem["type"] == "missing":
            raise UserError(f"config key {key!r} is missing") from None
        reason = problem["msg"].removeprefix("Value error, ")
        value = "" if isinstance(problem["input"], dict) else f", not {problem['input']!r}"
        raise UserError(f"config key {key}: {reason[0].lower()}{reason[1:]}{value}") from None


def _key_in(content: Any, location: tuple[int | str, ...], missing: bool) -> str:
    """The dotted key, without the list positions and union tags that pydantic puts in it."""
    parts = []
    for part in location:
        if isinstance(content, dict) and part in content:
            parts.append(str(part))
            content = content[part]
    return ".".join([*parts, *[str(location[-1])] * missing])
