"""``pscope runs``."""

import argparse
from datetime import datetime
from typing import Any

from pandemic_scope.core.command import (
    Result,
    add_command,
    project_and_config,
    without_overrides,
)
from pandemic_scope.core.reports.numbers import text_table
from pandemic_scope.errors import UserError

_KINDS = ["search", "model", "study", "trial", "comparison", "candidate", "report", "part"]
_SCORES = ["val_r2", "val_rmse", "val_mae", "val_pinball", "cv_r2", "test_r2"]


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
    project, config = project_and_config(arguments.overrides)

    from pandemic_scope.core.tracking.results import describe_runs
    from pandemic_scope.learning.tracking.runs import open_store

    found = describe_runs(open_store(project, config), ids)
    if ids:
        return Result({"runs": found}, _side_by_side(found))
    found = [run for run in found if run["kind"] in (arguments.kind or _KINDS[:3])]
    if arguments.best:
        found.sort(
            key=lambda run: [
                run["metrics"].get(name, float("inf")) for name in ("val_pinball", "val_rmse")
            ]
        )
    found = found[: arguments.limit]
    return Result({"runs": found}, _listing(found) if found else "No runs yet: try `pscope run`.")


def _listing(found: list[dict[str, Any]]) -> str:
    scores = [name for name in _SCORES if any(name in run["metrics"] for run in found)]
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
    note = "\n\nParameters and tags that are the same in every run are left out."
    return text_table(rows) + note * (len(found) > 1)
