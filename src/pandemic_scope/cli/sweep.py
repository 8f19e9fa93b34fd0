"""``pscope sweep``."""

import argparse
import shlex
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.numbers import text_table

_LEADERS = 10


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "sweep",
        sweep,
        "search a family's hyperparameters, and register its best",
        "pscope sweep model=xgboost search.trials=40 search.timeout=3600",
        "pscope sweep --multirun model=selu features=thesis,mechanistic seed=1,2",
    )
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep each key=a,b in turn")


def sweep(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.core.config.compose import expand_multirun
    from pandemic_scope.learning.configure import command_task

    project = Project.find()
    jobs = (
        expand_multirun(project.conf, arguments.overrides)
        if arguments.multirun
        else [arguments.overrides]
    )
    # All of them first, so that a mistake in the last does not wait until morning.
    tasks = [command_task(project, overrides) for overrides in jobs]

    from pandemic_scope.learning.sweep import sweep as run_sweep

    searches = [
        {
            **search,
            "overrides": [item for item in overrides if any(item not in job for job in jobs)],
        }
        for overrides, task in zip(jobs, tasks, strict=True)
        for search in run_sweep(task)
    ]
    best = min(searches, key=lambda search: search["best_value"])
    return Result({**best, "searches": searches}, _describe(searches))


def _final_loss(search: dict[str, Any]) -> float:
    return search["final_model"][search["objective"].removeprefix("val_")]


def _describe(searches: list[dict[str, Any]]) -> str:
    parts, overview = [], []
    for search in sorted(searches, key=_final_loss):
        name = " ".join([search["family"], *search["overrides"]])
        rows = [
            {**{key: value for key, value in row.items() if key != "params"}, **row["params"]}
            for row in search["leaderboard"][:_LEADERS]
        ]
        rows.append({"trial": search["baseline_name"], "state": "baseline", **search["baseline"]})
        for baseline, scores in search["other_baselines"].items():
            rows.append({"trial": baseline, "state": "baseline", **scores})
        parts.append(f"{name}: the best trials, on validation data\n{text_table(rows)}")
        version = f"{search['version']}{' (champion)' if search['is_champion'] else ''}"
        counts = {"trials": search["trials_complete"], "failed": search["trials_failed"]}
        overview.append({"search": name, **counts, **search["final_model"], "version": version})
    dashboard = f"optuna-dashboard {shlex.quote(searches[0]['optuna']['storage'])}"
    return "\n\n".join(
        [
            *parts,
            f"Registered, after a last fit on all training data\n{text_table(overview)}",
            f"Compare the runs with `pscope ui`, or the trials with `{dashboard}`.",
        ]
    )
