"""``pscope study``, and what the studies' own commands share."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.cli.command import Parser, Result, add_command
from pandemic_scope.cli.tables import add_table_flags
from pandemic_scope.errors import UserError
from pandemic_scope.pipeline.project import Project
from pandemic_scope.pipeline.stages import STUDIES

if TYPE_CHECKING:
    from pandemic_scope.reports.report import Report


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
    parser.add_argument("name", choices=STUDIES, metavar="NAME", help=", ".join(STUDIES))
    parser.add_argument(
        "--example", action="store_true", help="small, simulated, and needs no network"
    )


def study(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.pipeline.studies.study import reproduce_study

    project = Project.find().of_study(arguments.name)
    example = [f"study={arguments.name}_example"] * arguments.example
    results = reproduce_study(project, example + arguments.overrides)
    return Result(
        results,
        f"The report is {project.reports / 'report.html'}. Compare the runs with `mlflow ui`.",
    )


def add_study_flags(
    parser: Parser, files: str, *, counts: bool = False, track: bool = True, nargs: str = "+"
) -> None:
    add = parser.add_argument
    add("files", nargs=nargs, metavar="FILE", help=files)
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="for the report, figures and tables (default: under reports/)",
    )
    add(
        "--track",
        action=argparse.BooleanOptionalAction,
        default=track,
        help=f"log a run to MLflow (default: {'yes' if track else 'no'})",
    )
    add_table_flags(parser, counts)


def run_job(
    arguments: argparse.Namespace,
    name: str,
    kind: Any,
    inputs: Sequence[Path | None],
    job: Callable[[Any], "Report"],
) -> Result:
    """Call ``job`` with a config of this ``kind``, then save, track and show its report."""
    from pandemic_scope.pipeline.params import standing_overrides
    from pandemic_scope.pipeline.studies.publish import publish
    from pandemic_scope.pipeline.studies.study import study_config
    from pandemic_scope.storage import make_folder

    project, files = Project.find(required=False), [path for path in inputs if path]
    config = study_config(kind, project, [*standing_overrides(project), *arguments.overrides])
    folder = arguments.out or project.reports / name.replace(" ", "-")
    for path in files:
        if not path.exists():
            raise UserError(f"cannot read {path}: No such file or directory")
    make_folder(folder)
    report = job(config)
    publish(name, report, files, folder, project, config, arguments.track)
    text = f"{report.text()}\n\nThe report, figures and tables are in {folder}"
    return Result({**report.result(), "out": str(folder)}, text)
