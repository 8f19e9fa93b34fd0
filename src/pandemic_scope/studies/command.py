"""What the studies' commands share: their flags, and saving and tracking a report."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.core.command import Parser, Result
from pandemic_scope.core.project import Project
from pandemic_scope.data.flags import add_table_flags
from pandemic_scope.errors import UserError

if TYPE_CHECKING:
    from pandemic_scope.core.reports.report import Report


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
    from pandemic_scope.core.params import standing_overrides
    from pandemic_scope.core.storage import make_folder
    from pandemic_scope.studies.publish import publish
    from pandemic_scope.studies.study import study_config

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
