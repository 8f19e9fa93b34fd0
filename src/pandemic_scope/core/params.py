"""A pipeline's params.yaml, which holds its overrides.

``overrides`` lists them. Its last items may be those of one ``pscope run``, which ``last_run`` then
repeats, so that no copy of the file takes them for the user's own. Any other key is an override
too, as ``dvc exp run -S seed=1`` writes it.
"""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import flattened, read_json, write_text
from pandemic_scope.errors import UserError

_LISTS = ("overrides", "last_run")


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


def _released_note(project: Project) -> Path:
    """Where release 0.1 kept what ``last_run`` now says."""
    name = project.study or project.task
    return project.cache / (f"last_run_{name}.json" if name else "last_run.json")


def _read(project: Project) -> tuple[list[str], list[str], dict[str, Any]]:
    """The listed overrides, those of them that are the user's own, and the other keys."""
    content = read_yaml(project.params) if project.params.exists() else {}
    listed, last_run = (content.pop(key, None) or [] for key in _LISTS)
    for items in (listed, last_run):
        if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
            raise UserError(f"{project.params}: overrides must be a list such as [seed=1]")
    own = listed
    if last_run and listed[-len(last_run) :] == last_run:
        own = listed[: -len(last_run)]
    elif (path := _released_note(project)).exists():
        note = read_json(path)
        own = note["standing"] if listed == note.get("written") else listed
    return listed, own, content


def _as_overrides(keys: dict[str, Any]) -> list[str]:
    return [
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in flattened(keys).items()
        if value is not None
    ]


def stored_overrides(project: Project) -> list[str]:
    """What the pipeline runs with."""
    listed, _, keys = _read(project)
    return [*listed, *_as_overrides(keys)]


def standing_overrides(project: Project) -> list[str]:
    """The user's own, without those of the last ``pscope run``."""
    _, own, keys = _read(project)
    return [*own, *_as_overrides(keys)]


def store_run_overrides(project: Project, overrides: list[str]) -> None:
    """Put a run's overrides after the user's own, so that DVC's commands describe what ran."""
    listed, own, keys = _read(project)
    # A key outranks the list, so if this run sets one, the keys join the list before its own.
    named = {override.partition("=")[0].lstrip("+") for override in overrides}
    if named & {key for key, value in flattened(keys).items() if value is not None}:
        own, keys = [*own, *_as_overrides(keys)], dict.fromkeys(keys)
    content = {"overrides": [*own, *overrides], **({"last_run": overrides} if overrides else {})}
    if listed != content["overrides"] or overrides or not project.params.exists():
        old = project.params.read_text("utf-8-sig", "replace") if project.params.exists() else ""
        comments = "".join(re.findall(r"^#.*\n", old, flags=re.MULTILINE))
        write_text(project.params, comments + yaml.safe_dump(content | keys, sort_keys=False))
    _released_note(project).unlink(missing_ok=True)
