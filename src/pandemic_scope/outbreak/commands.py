"""``pscope predict``."""

import argparse
import logging
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project
from pandemic_scope.data.flags import add_table_flags, files_of, hints_of
from pandemic_scope.errors import UserError

if TYPE_CHECKING:
    from pandemic_scope.core.config.common import CommonConfig
    from pandemic_scope.data.counts import Counts
    from pandemic_scope.learning.champions import Found

log = logging.getLogger(__name__)

_OF_THE_TOLL = ["recovery_days", "n_closed", "react_time"]
_OF_THE_REALISTIC = ["window", "population", "out"]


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
    from pandemic_scope.core.config.common import compose_common
    from pandemic_scope.core.params import standing_overrides
    from pandemic_scope.data.cases import CaseFiles
    from pandemic_scope.learning.champions import find_model, require_model

    files, project = files_of(arguments), Project.find(required=False)
    config, is_realistic = compose_common(
        project.conf, [*standing_overrides(project), *arguments.overrides]
    )
    counts = (
        CaseFiles(files, hints_of(arguments)).select(arguments.region).until_flag(arguments.until)
    )
    kinds = _kinds(arguments, is_realistic)
    for realistic in kinds:
        if found := find_model(project, config.tracking, realistic, arguments.model_version):
            break
    else:
        found = require_model(project, config.tracking, realistic := kinds[0])
    return (
        _quantiles(arguments, counts, found, files, project, config)
        if realistic
        else _toll(arguments, counts, found)
    )


def _kinds(arguments: argparse.Namespace, is_configured: bool) -> list[bool]:
    """Whether to look for the realistic model: the first choice, then any second."""
    asked = {name == "realistic" for name in [arguments.model] if name}
    for realistic, flags in ((False, _OF_THE_TOLL), (True, _OF_THE_REALISTIC)):
        asked |= {realistic for flag in flags if getattr(arguments, flag) is not None}
    if len(asked) > 1:
        raise UserError("these flags belong to different models: see `pscope predict --help`")
    if asked or is_configured:
        return list(asked) or [True]
    return [False, True] if arguments.origin else [True, False]


def _quantiles(
    arguments: argparse.Namespace,
    counts: "Counts",
    found: "Found",
    files: list[Path],
    project: Project,
    config: "CommonConfig",
) -> Result:
    from pandemic_scope.data.days import between
    from pandemic_scope.outbreak.forecast import RealisticForecaster, first_death
    from pandemic_scope.outbreak.reports.forecast import outlook_report
    from pandemic_scope.studies.publish import publish

    counts, window = counts.located(arguments.origin, arguments.population), arguments.window
    if window is None and arguments.until:
        window = between(first_death(counts), counts.days[-1])
    report = outlook_report(RealisticForecaster.of(*found).outlook(counts, window))
    folder = arguments.out or project.reports / "predict"
    publish("predict", report, files, folder, project, config, track=False)
    return Result(
        {**report.result(), "out": str(folder)},
        f"{report.text()}\n\nThe fan chart and the table are in {folder}",
    )


def _toll(arguments: argparse.Namespace, counts: "Counts", found: "Found") -> Result:
    from pandemic_scope.core.reports.numbers import people
    from pandemic_scope.toll.prediction import Question, answer
    from pandemic_scope.toll.simulation.settings import WINDOW_DAYS

    if not (origin := arguments.origin or counts.code):
        raise UserError("give --origin, the country where the outbreak began")
    question = Question(
        counts.complete(WINDOW_DAYS),
        origin,
        arguments.recovery_days,
        arguments.n_closed or 0,
        arguments.react_time,
    )
    forecast = answer(question, *found)
    for note in forecast.notes:
        log.info("note: %s", note)
    for warning in forecast.warnings:
        log.warning("warning: %s", warning)
    low, high = map(people, forecast.similar_simulations)
    source = f"version {forecast.version}" if forecast.version else f"from {found[0].folder.parent}"
    lines = [
        f"Predicted world death toll: {people(forecast.predicted_deaths)}",
        f"Nine in ten simulations with a like prediction ended between {low} and {high}.",
        f"Model: {forecast.family}, {source}. It learned from simulated pandemics only.",
    ]
    return Result(
        {**asdict(forecast), "model": "toll", "trained_on": "simulations"}, "\n".join(lines)
    )
