"""``pscope fit`` and ``pscope backtest``."""

import argparse
import math
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.data.flags import files_of, hints_of, words
from pandemic_scope.data.hints import named_values
from pandemic_scope.errors import UserError
from pandemic_scope.studies.command import add_study_flags, run_job

CASE_FILES = "cases and deaths by day: a plain table, a publisher's export, or JHU's two files"


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "fit",
        fit,
        "fit SIRD to reported counts, score it on the last week, and project",
        "pscope fit examples/simulated_cases.csv --region Simland-A",
        "pscope fit confirmed.csv deaths.csv --region China --until 2020-03-25 --loss squares",
    )
    add = parser.add_argument
    add("--region", help="a name, alias or ISO code; World sums them all")
    add("--until", metavar="DATE", help="use no later day")
    add("--population", type=float, metavar="N", help="default: the file's, or the country's")
    add(
        "--loss",
        choices=["likelihood", "squares"],
        default="likelihood",
        help="squares is the 2020 recipe",
    )
    add(
        "--fix", action="append", default=[], metavar="RATE=VALUE", help="hold alpha, beta or gamma"
    )
    add_study_flags(parser, CASE_FILES, counts=True, track=False)

    parser = add_command(
        commands,
        "backtest",
        backtest,
        "score forecasters from rolling origins, over many regions",
        "pscope backtest examples/simulated_cases.csv backtest.origins=2",
        "pscope backtest confirmed.csv deaths.csv --region Italy --region Peru --from 2020-06-06",
    )
    add = parser.add_argument
    add("--region", action="append", default=[], help="may be repeated (default: every region)")
    add("--from", dest="first", metavar="DATE", help="the first origin (default: from the config)")
    add("--until", metavar="DATE", help="use no later day")
    add("--population", type=float, metavar="N", help="for a single region")
    add_study_flags(parser, CASE_FILES, counts=True)


def _fixed_rates(items: list[str]) -> dict[str, float]:
    fixed = {}
    for name, text in named_values(
        "--fix", [word for item in items for word in words(item)]
    ).items():
        try:
            fixed[name] = float(text)
        except ValueError:
            fixed[name] = math.nan
        if name not in ("alpha", "beta", "gamma") or not 0 <= fixed[name] <= (
            5 if name == "beta" else 1
        ):
            raise UserError(
                f"--fix {name}={text}: give alpha or gamma from 0 to 1, or beta from 0 to 5"
            )
    return fixed


def fit(arguments: argparse.Namespace) -> Result:
    files, hints, fixed = files_of(arguments), hints_of(arguments), _fixed_rates(arguments.fix)

    from pandemic_scope.curves import study as curves
    from pandemic_scope.curves.config import CurvesConfig
    from pandemic_scope.data.cases import CaseFiles

    counts = CaseFiles(files, hints).select(arguments.region).until_flag(arguments.until)
    return run_job(
        arguments,
        "fit",
        CurvesConfig,
        files,
        lambda config: curves.fit(counts, config, arguments.loss, arguments.population, fixed),
    )


def backtest(arguments: argparse.Namespace) -> Result:
    files, hints = files_of(arguments), hints_of(arguments)

    from pandemic_scope.curves import study as curves
    from pandemic_scope.curves.config import CurvesConfig

    choices = (arguments.region, arguments.first, arguments.until, arguments.population)
    return run_job(
        arguments,
        "backtest",
        CurvesConfig,
        files,
        lambda config: curves.backtest(files, hints, config, *choices),
    )
