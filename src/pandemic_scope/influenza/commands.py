"""``pscope flu``."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.core.command import Parser, Result, add_command, add_group
from pandemic_scope.data.flags import files_of, hints_of, paths_among
from pandemic_scope.errors import UserError
from pandemic_scope.studies.command import add_study_flags, run_job

if TYPE_CHECKING:
    from pandemic_scope.core.reports.report import Report

_EXAMPLE = "examples/simulated_flu.csv"
_COVARIATES = " --covariates examples/simulated_climate.csv"


def add_commands(commands: Any) -> None:
    actions = add_group(
        commands, "flu", "forecast influenza outbreaks and seasons", f"pscope flu season {_EXAMPLE}"
    )
    parser = _add_action(
        actions,
        "outbreaks",
        outbreaks,
        "give each place's chance of an outbreak, 1 to 4 weeks ahead",
        " --test-year 2018 --horizon 1",
    )
    parser.add_argument(
        "--test-year",
        type=int,
        metavar="YEAR",
        help="train on the years before it (default: the last)",
    )
    parser.add_argument("--horizon", type=int, metavar="WEEKS", help="default: each of 1 to 4")
    _add_covariate_flags(parser)

    parser = _add_action(
        actions,
        "season",
        season,
        "forecast a year's weekly counts and its peak",
        " --year 2019 --backtest 2017-2018",
    )
    parser.add_argument(
        "--year", type=int, help="to forecast (default: the one after the last whole year)"
    )
    parser.add_argument(
        "--backtest", metavar="FIRST-LAST", help="also forecast and score each of these years"
    )

    _add_covariate_flags(
        _add_action(
            actions,
            "drivers",
            drivers,
            "relate covariates to seasons' length and activity",
            _COVARIATES,
        )
    )

    parser = _add_action(
        actions,
        "table",
        table,
        "write the counts and covariates as one table",
        f" --by month{_COVARIATES}",
        track=False,
    )
    parser.add_argument("--by", choices=["week", "month"], default="week", help="default: week")
    _add_covariate_flags(parser)


def _add_action(
    actions: Any,
    name: str,
    handler: Callable[..., Result],
    summary: str,
    flags: str,
    track: bool = True,
) -> Parser:
    parser = add_command(actions, name, handler, summary, f"pscope flu {name} {_EXAMPLE}{flags}")
    parser.add_argument("--region", help="a place, or a WHO region such as Europe (default: all)")
    parser.add_argument(
        "--calendar", choices=["iso", "cdc"], help="of a plain table's weeks (default: iso)"
    )
    parser.set_defaults(covariates=[], trends=[])
    add_study_flags(
        parser, "FluNet or ILINet exports, or a table of year, week and count", track=track
    )
    return parser


def _add_covariate_flags(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--covariates",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="climate, capitals, World Bank, OECD, or any by place and date",
    )
    add(
        "--trends",
        action="append",
        metavar="PLACE=FILE",
        help="a Google Trends export; a place's exports are stitched",
    )


def _run(arguments: argparse.Namespace, name: str, job: Callable[..., "Report"]) -> Result:
    """``job`` takes the study's module, the counts, the covariates and the config."""
    files, hints, others = (
        files_of(arguments),
        hints_of(arguments),
        paths_among(arguments, arguments.covariates),
    )
    trends = [
        (place, Path(file)) for place, _, file in (item.partition("=") for item in arguments.trends)
    ]
    if any(file == Path() for _, file in trends):
        raise UserError("write --trends as PLACE=FILE")

    from pandemic_scope.influenza import study as influenza
    from pandemic_scope.influenza.config import InfluenzaConfig
    from pandemic_scope.influenza.covariate_files import read_covariates
    from pandemic_scope.influenza.reader import read_flu
    from pandemic_scope.influenza.trends import read_trends

    flu = read_flu(files, hints, arguments.calendar).of_region(arguments.region)
    covariates = read_covariates(others, hints) + ([read_trends(trends, hints)] if trends else [])
    inputs = [*files, *others, *(file for _, file in trends)]
    return run_job(
        arguments,
        f"flu {name}",
        InfluenzaConfig,
        inputs,
        lambda config: job(influenza, flu, covariates, config),
    )


def outbreaks(arguments: argparse.Namespace) -> Result:
    if arguments.horizon is not None:
        arguments.overrides.append(f"flu.outbreaks.horizons=[{arguments.horizon}]")
    return _run(
        arguments,
        "outbreaks",
        lambda study, flu, covariates, config: study.outbreaks(
            flu, covariates, arguments.test_year, config
        ),
    )


def season(arguments: argparse.Namespace) -> Result:
    ends = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", arguments.backtest or "")
    years = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
    if arguments.backtest and not years:
        raise UserError(f"--backtest {arguments.backtest}: write the years as 2014-2019")
    return _run(
        arguments,
        "season",
        lambda study, flu, _, config: study.season(
            flu, arguments.region, arguments.year, years, config
        ),
    )


def drivers(arguments: argparse.Namespace) -> Result:
    return _run(arguments, "drivers", lambda study, *inputs: study.drivers(*inputs))


def table(arguments: argparse.Namespace) -> Result:
    return _run(
        arguments,
        "table",
        lambda study, flu, covariates, _: study.table(flu, covariates, arguments.by),
    )
