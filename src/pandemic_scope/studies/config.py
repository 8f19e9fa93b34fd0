"""Each study's configuration: conf/study/NAME.yaml, on top of the project's common settings."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, Self

from pandemic_scope.core.config.common import CommonConfig
from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.errors import UserError


class StudyConfig(CommonConfig):
    study: ClassVar[str]
    # What the study's pipeline reads: names in the catalog, or paths within the project.
    inputs: dict[str, list[str]]

    @classmethod
    def compose(cls, conf: Path, overrides: Sequence[str]) -> Self:
        chosen = [item for item in overrides if item.startswith("study=")]
        option = chosen[-1].removeprefix("study=") if chosen else cls.study
        if not option.startswith(cls.study):
            raise UserError(f"study={option} is not a variant of the {cls.study} study")
        base = [f"+study={option}"]
        content = compose_content(conf, [item for item in overrides if item not in chosen], base)
        return cls.from_content(content)
