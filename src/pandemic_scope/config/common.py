"""The part of the configuration that the main pipeline and every study have in common."""

from typing import Annotated, Any

import yaml
from pydantic import Field

from pandemic_scope.engine import EngineSettings
from pandemic_scope.settings import Settings

_Name = Annotated[str, Field(pattern=r"^\w[\w .-]*$")]


class Tracking(Settings):
    experiment: _Name
    model_name: _Name
    smoke: bool


class CommonConfig(Settings):
    seed: Annotated[int, Field(ge=0, lt=2**31)]
    engine: EngineSettings
    tracking: Tracking

    def plain(self, *sections: str) -> dict[str, Any]:
        """The named sections, or all of them, as JSON-like values."""
        return self.model_dump(mode="json", include=set(sections) or None)

    def as_yaml(self) -> str:
        return yaml.safe_dump(self.plain(), sort_keys=False)
