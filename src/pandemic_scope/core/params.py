"""A pipeline's params.yaml, which holds its overrides."""

import re
from pathlib import Path
from typing import Any

import yaml

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import read_json, write_json, write_text
from pandemic_scope.errors import UserError


def read_yaml(path: Path) -> dict[str, Any]:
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
    content = read_yaml(project.params) if project.params.exists() else {}
    overrides = content.pop("overrides", None) or []
    if content:
        key = next(iter(content))
        raise UserError(f"{project.params}: unknown key {key!r}; write overrides: [{key}=...]")
    if not isinstance(overrides, list) or not all(isinstance(item, str) for item in overrides):
        raise UserError(f"{project.params}: overrides must be a list such as [seed=1]")
    return overrides


def standing_overrides(project: Project) -> list[str]:
    """The overrides that the user put in params.yaml, without those of the last ``pscope run``."""
    stored, note = stored_overrides(project), project.last_run
    last = read_json(note) if note.exists() else {}
    return last["standing"] if stored == last.get("written") else stored


def store_overrides(project: Project, overrides: list[str]) -> None:
    """Put a run's overrides in params.yaml, keeping its comments and noting the user's own."""
    note = {"standing": standing_overrides(project), "written": overrides}
    write_json(project.last_run, note)
    if overrides != stored_overrides(project) or not project.params.exists():
        old = project.params.read_text("utf-8-sig", "replace") if project.params.exists() else ""
        comments = "".join(re.findall(r"^#.*\n", old, flags=re.MULTILINE))
        write_text(project.params, comments + yaml.safe_dump({"overrides": overrides}))
