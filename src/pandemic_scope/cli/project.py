"""``pscope run``, ``init`` and ``stage``."""

import argparse
from pathlib import Path
from typing import Any

from pandemic_scope.cli.command import Result, add_command, table
from pandemic_scope.errors import UserError
from pandemic_scope.pipeline.project import Project
from pandemic_scope.pipeline.stages import STAGES, run_stage


def add_commands(commands: Any) -> None:
    summary = "run the main pipeline, redoing only what has changed"
    add_command(commands, "run", run, summary, "pscope run", "pscope run experiment=smoke seed=1")
    parser = add_command(
        commands, "init", init, "make a new project folder", "pscope init my-study"
    )
    parser.add_argument("directory", type=Path, help="a new or empty folder")
    summary = "run one stage of the pipeline, as dvc.yaml does"
    parser = add_command(commands, "stage", stage, summary, "pscope stage world")
    parser.add_argument("name", choices=STAGES, metavar="NAME", help=", ".join(STAGES))


def run(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.pipeline.reproduce import reproduce

    project = Project.find()
    metrics = reproduce(project, arguments.overrides)
    scores = {**metrics["models"], "baseline (mean)": metrics["baseline"]}
    lines = [
        "On {n_test:,} simulated test pandemics, after training on {n_train:,}:".format(**metrics),
        table([{"model": name, **values} for name, values in scores.items()]),
        f"The report is {project.reports / 'report.html'}. Compare the runs with `mlflow ui`.",
    ]
    return Result(metrics, "\n\n".join(lines))


def init(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.pipeline.new_project import new_project

    new_project(arguments.directory, arguments.overrides)
    text = f"Made {arguments.directory}. Go there and run `pscope run`."
    return Result({"project": str(arguments.directory)}, text)


def stage(arguments: argparse.Namespace) -> Result:
    if arguments.overrides:
        raise UserError("a stage reads resolved.yaml: give overrides to `pscope run`")
    run_stage(arguments.name, Project.find())
    return Result({"stage": arguments.name}, "")
