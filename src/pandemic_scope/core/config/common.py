"""The part of the configuration that every task and every study has in common."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Annotated, Any, Self

import yaml
from pydantic import Field, PrivateAttr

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

    _whole: dict[str, Any] | None = PrivateAttr(None)  # in a copy that lacks some sections

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        """From this class's own sections of a composed config."""
        return validated(cls, {key: content[key] for key in cls.model_fields if key in content}, "")

    def plain(self, *sections: str) -> dict[str, Any]:
        """The named sections, or all of them, as JSON-like values."""
        for section in sections:
            getattr(self, section)  # fails for one that is hidden
        whole = self._whole or self.model_dump(mode="json")
        return {key: value for key, value in whole.items() if key in sections or not sections}

    def as_yaml(self) -> str:
        """For the record that is kept beside a result."""
        return yaml.safe_dump(self._whole or self.model_dump(mode="json"), sort_keys=False)

    def only(self, sections: Collection[str]) -> Self:
        """A copy for a stage, so that it cannot read a setting that it is not rerun for."""
        copy = self.model_copy()
        copy._whole = self.model_dump(mode="json")
        for hidden in type(self).model_fields.keys() - {"engine", *sections}:
            del copy.__dict__[hidden]
        return copy

    if not TYPE_CHECKING:  # which would take any misspelt attribute for valid

        def __getattr__(self, name):
            if name in type(self).model_fields:
                raise AttributeError(
                    f"this stage is not known to depend on {name!r}: read it as config.{name}"
                )
            return super().__getattr__(name)
