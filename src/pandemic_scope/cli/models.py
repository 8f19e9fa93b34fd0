"""``pscope models``."""

import argparse
from typing import Any

from pandemic_scope.core.command import (
    Result,
    add_command,
    without_overrides,
)
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.numbers import text_table
from pandemic_scope.errors import UserError


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "models",
        models,
        "list the registered models, promote one, or roll back",
        "pscope models",
        "pscope models promote 3",
        "pscope models rollback",
    )
    parser.add_argument(
        "words", nargs="*", metavar="ACTION", help="list, promote VERSION or rollback"
    )


def models(arguments: argparse.Namespace) -> Result:
    words = without_overrides(arguments, arguments.words)
    promotes = len(words) == 2 and words[0] == "promote" and words[1].isdecimal()
    if not promotes and words not in ([], ["list"], ["rollback"]):
        raise UserError(f"expected list, promote VERSION or rollback, not {' '.join(words)!r}")
    project = Project.find()

    from pandemic_scope.learning.configure import command_task

    task = command_task(project, arguments.overrides)

    from pandemic_scope.learning.tracking.runs import open_registry

    registry = open_registry(task)
    if promotes:
        registry.promote(int(words[1]))
    elif words == ["rollback"]:
        registry.roll_back()
    versions = registry.describe()
    champion = next((version["version"] for version in versions if version["is_champion"]), None)
    objective = task.model_type().objective
    scores = (f"val_{objective}", f"test_{objective}")
    rows = [
        {
            "version": f"{version['version']}{' (champion)' if version['is_champion'] else ''}",
            "family": f"{version['family']}{' (smoke)' if version['smoke'] else ''}",
            "features": version["features"],
            **{name: version["metrics"].get(name) for name in scores},
            **{name: version[name][:8] for name in ("data_hash", "git_commit", "run_id")},
        }
        for version in versions
    ]
    text = text_table(rows) if rows else f"No models yet: try `{task.training_command}`."
    return Result({"name": registry.name, "champion": champion, "versions": versions}, text)
