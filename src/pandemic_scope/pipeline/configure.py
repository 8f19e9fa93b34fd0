"""From conf/ and params.yaml to resolved.yaml, whose sections the other stages depend on.

``dvc repro`` never composes a Hydra config, so without this stage it would miss edits to conf/.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from pandemic_scope import __version__
from pandemic_scope.config.compose import compose_config
from pandemic_scope.config.schema import Config, parse_config
from pandemic_scope.errors import UserError
from pandemic_scope.pipeline.project import Project
from pandemic_scope.storage import read_json, write_json, write_text

_LAST_RUN = "last_run.json"


def _read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.safe_load(path.read_bytes()) or {}
    except FileNotFoundError:
        raise UserError(f"{path} is missing") from None
    except yaml.YAMLError as error:
        raise UserError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise UserError(f"{path} must hold keys and values")
    return content


def stored_overrides(project: Project) -> list[str]:
    content = _read_yaml(project.params) if project.params.exists() else {}
    overrides = content.pop("overrides", None) or []
    if content:
        key = next(iter(content))
        raise UserError(f"{project.params}: unknown key {key!r}; write overrides: [{key}=...]")
    if not isinstance(overrides, list) or not all(isinstance(item, str) for item in overrides):
        raise UserError(f"{project.params}: overrides must be a list such as [seed=1]")
    return overrides


def standing_overrides(project: Project) -> list[str]:
    """The overrides that the user put in params.yaml, without those of the last ``pscope run``."""
    stored, note = stored_overrides(project), project.cache / _LAST_RUN
    last = read_json(note) if note.exists() else {}
    return last["standing"] if stored == last.get("written") else stored


def store_overrides(project: Project, overrides: list[str]) -> None:
    """Put a run's overrides in params.yaml, keeping its comments and noting the user's own."""
    note = {"standing": standing_overrides(project), "written": overrides}
    write_json(project.cache / _LAST_RUN, note)
    if overrides != stored_overrides(project) or not project.params.exists():
        old = project.params.read_text("utf-8-sig", "replace") if project.params.exists() else ""
        comments = "".join(re.findall(r"^#.*\n", old, flags=re.MULTILINE))
        write_text(project.params, comments + yaml.safe_dump({"overrides": overrides}))


def load_config(project: Project, overrides: Sequence[str] = ()) -> Config:
    return compose_config(project.conf, overrides)


def command_config(project: Project, overrides: Sequence[str]) -> Config:
    """The config for a command: conf/, then the user's own params.yaml, then ``overrides``."""
    return load_config(project, [*standing_overrides(project), *overrides])


def config_yaml(config: Config) -> str:
    return yaml.safe_dump(config.plain(), sort_keys=False)


def configure(project: Project) -> None:
    config = load_config(project, stored_overrides(project))
    header = "# Written by the configure stage. Edit conf/ or params.yaml, not this file.\n"
    write_text(project.resolved, f"{header}release: {__version__!r}\n{config_yaml(config)}")


def resolved_config(project: Project) -> Config:
    content = _read_yaml(project.resolved)
    content.pop("release", None)
    return parse_config(content)
