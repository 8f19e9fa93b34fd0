"""``pscope predict``."""

import argparse
import logging
from dataclasses import asdict
from typing import Any

from pandemic_scope.cli.command import Result, add_command, project_and_config
from pandemic_scope.cli.tables import add_table_flags, files_of, hints_of

log = logging.getLogger(__name__)


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "predict",
        predict,
        "predict a death toll from an outbreak's first two weeks",
        "pscope predict examples/simulated_outbreak.csv --origin Spain",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="cases and deaths by day, from the first case")
    add("--origin", metavar="COUNTRY", help="where the outbreak began (default: the region)")
    add("--region", help="which of the file's regions to read; World sums them all")
    add("--recovery-days", type=float, metavar="DAYS", help="default: estimated from the counts")
    add("--n-closed", type=int, default=0, metavar="N", help="busiest countries that will close")
    add("--react-time", type=int, metavar="DAYS", help="from the two weeks' end to the closures")
    add("--model-version", type=int, metavar="N", help="a registered version (default: champion)")
    add_table_flags(parser, counts=True)


def predict(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.pipeline.forecast import Question, answer
    from pandemic_scope.reports.numbers import people
    from pandemic_scope.sources.cases import CaseFiles

    files = files_of(arguments)
    project, config = project_and_config(arguments.overrides, required=False)
    counts = CaseFiles(files, hints_of(arguments)).select(arguments.region).flawless()
    question = Question(
        counts,
        arguments.origin or arguments.region,
        arguments.recovery_days,
        arguments.n_closed,
        arguments.react_time,
    )
    forecast = answer(question, project, config, arguments.model_version)
    for note in forecast.notes:
        log.info("note: %s", note)
    for warning in forecast.warnings:
        log.warning("warning: %s", warning)
    low, high = map(people, forecast.similar_simulations)
    source = f"version {forecast.version}" if forecast.version else f"from {project.models}"
    lines = [
        f"Predicted world death toll: {people(forecast.predicted_deaths)}",
        f"Nine in ten simulations with a like prediction ended between {low} and {high}.",
        f"Model: {forecast.family}, {source}. It learned from simulated pandemics only.",
    ]
    return Result({**asdict(forecast), "trained_on": "simulations"}, "\n".join(lines))
