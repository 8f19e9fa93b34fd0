"""From conf/ and params.yaml to resolved.yaml, whose sections the other stages depend on.

``dvc repro`` never composes a Hydra config, so without this stage it would miss edits to conf/.
"""

from collections.abc import Sequence

from pandemic_scope.core.params import (
    read_resolved,
    standing_overrides,
    stored_overrides,
    write_resolved,
)
from pandemic_scope.core.project import Project
from pandemic_scope.learning.config import Config, compose_config, parse_config


def load_config(project: Project, overrides: Sequence[str] = ()) -> Config:
    return compose_config(project.conf, overrides)


def command_config(project: Project, overrides: Sequence[str]) -> Config:
    """The config for a command: conf/, then the user's own params.yaml, then ``overrides``."""
    return load_config(project, [*standing_overrides(project), *overrides])


def configure(project: Project) -> None:
    write_resolved(project, load_config(project, stored_overrides(project)))


def resolved_config(project: Project) -> Config:
    return parse_config(read_resolved(project))
