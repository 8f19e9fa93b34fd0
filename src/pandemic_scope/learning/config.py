"""The settings that every task has. A task's own config adds its sections to these."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from pandemic_scope.core.config.common import CommonConfig
from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.search.settings import FamilySettings, Search

MAX_SCENARIOS = 100_000_000
ScenarioCount = Annotated[int, Field(ge=50, le=MAX_SCENARIOS)]


class Sizes(Settings):
    """How many scenarios each split holds."""

    model_config = ConfigDict(extra="ignore")  # the same section holds the default task's ranges

    train: ScenarioCount
    validation: ScenarioCount
    test: ScenarioCount
    shard_size: Annotated[int, Field(ge=1, le=200_000)]


class TaskConfig(CommonConfig):
    task: str
    scenarios: Sizes
    model: Annotated[dict[str, FamilySettings], Field(min_length=1)]
    search: Search

    def parameter_sets(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """The key, family and values of whatever may be fitted, to be checked before any is."""
        for family, settings in self.model.items():
            yield f"model.{family}.params.", family, settings.params
            yield f"model.{family}.final.", family, {**settings.params, **settings.final}
            for name, values in settings.searched.items():
                for value in values.extremes():
                    yield f"model.{family}.space.", family, {**settings.params, name: value}
