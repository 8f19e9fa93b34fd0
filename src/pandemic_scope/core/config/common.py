"""The part of the configuration that the main pipeline and every study have in common."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

import yaml
from pydantic import Field

from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.config.validation import validated
from pandemic_scope.core.engine import EngineSettings
from pandemic_scope.core.settings import Settings

_Name = Annotated[str, Field(pattern=r"^\w[\w .-]*$")]


class Tracking(Settings):
    experiment: _Name
    model_name: _Name
    smoke: bool


class CommonConfig(Settings):
    seed: Annotated[int, Field(ge=0, lt=2**31)]
    engine: EngineSettings
    tracking: Tracking

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        """From this class's own sections of a composed config."""
        return validated(cls, {key: content[key] for key in cls.model_fields if key in content}, "")

    def plain(self, *sections: str) -> dict[str, Any]:
        """The named sections, or all of them, as JSON-like values."""
        return self.model_dump(mode="json", include=set(sections) or None)

    def as_yaml(self) -> str:
        return yaml.safe_dump(self.plain(), sort_keys=False)


def compose_common(conf: Path, overrides: Sequence[str]) -> tuple[CommonConfig, bool]:
    """Quicker than the whole config. Also says whether the experiment is a realistic one."""
    content = compose_content(conf, overrides)
    return CommonConfig.from_content(content), bool(content.get("realistic"))
