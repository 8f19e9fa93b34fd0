"""``pscope predict``."""

import argparse
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project
from pandemic_scope.data.flags import add_table_flags, files_of, options_of
from pandemic_scope.errors import UserError

if TYPE_CHECKING:
    from pandemic_scope.data.counts import Counts

log = logging.getLogger(__name__)

# The flags that only one task's model has.
_OWN_FLAGS = {
    "toll": ["recovery_days", "n_closed", "react_time"],
    "outbreak": ["window", "population", "out"],
}


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "predict",
        predict,
        "forecast deaths from an outbreak's first two weeks",
        "pscope predict confirmed.csv deaths.csv --region Italy",
        "pscope predict examples/simulated_outbreak.csv --origin Spain",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="cases and deaths by day, from the first case")
    add("--region", help="which of the file's regions to read")
    add("--origin", metavar="COUNTRY", help="where the outbreak began (default: the region)")
    add("--until", metavar="DATE", help="use no later day")
    add(
        "--model",
        choices=["realistic", "toll"],
        help="default: toll with --origin, else realistic, or whichever is trained",
    )
    add("--model-version", type=int, metavar="N", help="a registered version (default: champion)")
    add = parser.add_argument_group("the realistic model").add_argument
    add(
        "--window",
        type=int,
        metavar="DAYS",
        help="read this many after the first death (default 14, or to --until)",
    )
    add("--population", type=float, metavar="N", help="default: the file's, or the country's")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="for the fan chart and the table (default: reports/predict)",
    )
    add = parser.add_argument_group("the toll model").add_argument
    add("--recovery-days", type=float, metavar="DAYS", help="default: estimated from the counts")
    add("--n-closed", type=int, metavar="N", help="busiest countries that will close")
    add("--react-time", type=int, metavar="DAYS", help="from the two weeks' end to the closures")
    add_table_flags(parser, counts=True)


def predict(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.core.config.common import CommonConfig
    from pandemic_scope.data.api import region_counts
    from pandemic_scope.learning.champions import find_model, require_model
    from pandemic_scope.learning.configure import command_content, task_named_in

    files, project = files_of(arguments), Project.find(required=False)
    content = command_content(project, arguments.overrides)
    config = CommonConfig.from_content(content)
    counts = region_counts(files, arguments.region, ["cases", "deaths"], **options_of(arguments))
    task, *second = _tasks_to_try(arguments, task_named_in(content))
    model = {"version": arguments.model_version, "overrides": arguments.overrides}

    def is_trained(name: str) -> bool:
        return find_model(project, config.tracking, name, arguments.model_version) is not None

    if second and not is_trained(task) and is_trained(second[0]):
        task = second[0]
    if task == "toll":
        if not (origin := arguments.origin or counts.code):
            # Name a missing model first: without one, --origin would not help.
            require_model(project, config.tracking, task, arguments.model_version)
            raise UserError("give --origin, the country where the outbreak began")
        return _predict_toll(arguments, counts.until_flag(arguments.until), origin, model)

    from pandemic_scope.outbreak.api import predict_outbreak
    from pandemic_scope.studies.publish import publish

    flags = {name: getattr(arguments, name) for name in ("origin", "population", "window", "until")}
    report = predict_outbreak(counts, **flags, **model).report()
    folder = arguments.out or project.reports / "predict"
    publish("predict", report, files, folder, project, config, track=False)
    text = f"{report.text()}\n\nThe fan chart and the table are in {folder}"
    return Result({**report.result(), "out": str(folder)}, text)


def _tasks_to_try(arguments: argparse.Namespace, configured: str) -> list[str]:
    """The first choice, then any second."""
    asked = {
        task
        for task, flags in _OWN_FLAGS.items()
        if any(getattr(arguments, flag) is not None for flag in flags)
    }
    if arguments.model:
        asked.add("toll" if arguments.model == "toll" else "outbreak")
    if len(asked) > 1:
        raise UserError("these flags belong to different models: see `pscope predict --help`")
    if asked:
        return list(asked)
    if configured == "outbreak":
        return ["outbreak"]
    return ["toll", "outbreak"] if arguments.origin else ["outbreak", "toll"]


def _predict_toll(
    arguments: argparse.Namespace, counts: "Counts", origin: str, model: dict[str, Any]
) -> Result:
    from pandemic_scope.toll import api as toll

    report = toll.predict(
        counts,
        origin,
        recovery_days=arguments.recovery_days,
        n_closed=arguments.n_closed or 0,
        react_time=arguments.react_time,
        **model,
    ).report()
    for warning in report.warnings:
        log.warning("warning: %s", warning)
    return Result(report.result(), report.text())
