"""``pscope study``."""

import argparse
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project
from pandemic_scope.core.subjects import study_folders


def add_commands(commands: Any) -> None:
    summary = "run a study's DVC pipeline on public data, or on its simulated example"
    parser = add_command(
        commands,
        "study",
        study,
        summary,
        "pscope study curves --example",
        "pscope study curves region=Spain",
    )
    names = list(study_folders())
    parser.add_argument("name", choices=names, metavar="NAME", help=", ".join(names))
    parser.add_argument(
        "--example", action="store_true", help="small, simulated, and needs no network"
    )


def study(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.studies.pipeline import reproduce_study

    project = Project.find().of_study(arguments.name)
    example = [f"study={arguments.name}_example"] if arguments.example else []
    results = reproduce_study(project, example + arguments.overrides)
    return Result(
        results,
        f"The report is {project.reports / 'report.html'}. Compare the runs with `pscope ui`.",
    )
