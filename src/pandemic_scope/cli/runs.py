"""``pscope runs``."""

import argparse
from datetime import datetime
from typing import Any

from pandemic_scope.core.command import (
    Result,
    add_command,
    without_overrides,
)
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.numbers import text_table
from pandemic_scope.errors import UserError

_KINDS = ["search", "model", "study", "trial", "comparison", "candidate", "report", "part"]
_SCORES = ["val_r2", "val_mae", "cv_r2", "test_r2"]


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "runs",
        runs,
        "list runs, or compare some side by side",
        "pscope runs --kind trial --best",
        "pscope runs 3f9a 81c0",
    )
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="runs to compare, by the start of their id")
    add("--kind", choices=_KINDS, action="append", help="default: searches, models and studies")
    add("--best", action="store_true", help="order by validation error, not by time")
    add("--limit", type=int, default=20, metavar="N", help="the most to list (default 20)")


def runs(arguments: argparse.Namespace) -> Result:
    ids = without_overrides(arguments, arguments.ids)
    if arguments.limit < 1:
        raise UserError("--limit must be 1 or more")
    project = Project.find()

    from pandemic_scope.learning.configure import common_config

    experiment = common_config(project, arguments.overrides).tracking.experiment

    from pandemic_scope.core.tracking.results import describe_runs
    from pandemic_scope.core.tracking.store import RunStore

    found = describe_runs(RunStore(project.home, experiment), ids)
    if ids:
        return Result({"runs": found}, _side_by_side(found))
    found = [run for run in found if run["kind"] in (arguments.kind or _KINDS[:3])]
    if arguments.best:
        found.sort(key=_rank)
    found = found[: arguments.limit]
    return Result({"runs": found}, _listing(found) if found else "No runs yet: try `pscope run`.")


def _validation_score(run: dict[str, Any]) -> str:
    from pandemic_scope.learning import released

    return f"val_{run['tags'].get('objective') or released.objective_of(run['metrics'])}"


def _rank(run: dict[str, Any]) -> tuple[bool, str, float]:
    """Runs are ranked among those with the same objective, and the unscored come last."""
    name = _validation_score(run)
    return name not in run["metrics"], name, run["metrics"].get(name, 0)


def _listing(found: list[dict[str, Any]]) -> str:
    names = dict.fromkeys([*map(_validation_score, found), *_SCORES])
    scores = [name for name in names if any(name in run["metrics"] for run in found)]
    return text_table(
        [
            {
                "id": run["id"][:8],
                "name": run["name"],
                "status": run["status"],
                "started": f"{datetime.fromtimestamp(run['started']):%Y-%m-%d %H:%M}",
                "data": run["tags"].get("data_hash", "")[:8],
                **{name: run["metrics"].get(name) for name in scores},
            }
            for run in found
        ]
    )


def _side_by_side(found: list[dict[str, Any]]) -> str:
    rows = [{"": "name", **{run["id"][:8]: run["name"] for run in found}}]
    for section in ("metrics", "params", "tags"):
        for key in sorted({key for run in found for key in run[section]}):
            values = {run["id"][:8]: run[section].get(key) for run in found}
            if section == "metrics" or len(found) == 1 or len(set(values.values())) > 1:
                rows.append({"": key, **values})
    if len(found) == 1:
        return text_table(rows)
    return f"{text_table(rows)}\n\nParameters and tags that are the same in every run are left out."
