"""``pscope hospital``."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pandemic_scope.core.command import Parser, Result, add_command, add_group
from pandemic_scope.data.flags import files_of, hints_of
from pandemic_scope.errors import UserError
from pandemic_scope.studies.command import add_study_flags, run_job

if TYPE_CHECKING:
    from pandemic_scope.core.reports.report import Report

_EXAMPLE = "examples/simulated_hospital.csv --population 1e6"
_MEASURES = "masks, distancing[:AGE], lockdown, isolation[:DAYS], quarantine[:DAYS]"
# Flags that are short for config keys.
_KEYS = {
    "loss": "hospital.fit.loss",
    "predictor": "hospital.fit.predictor",
    "starts": "hospital.fit.starts",
    "ward_capacity": "hospital.capacity.hospitalised",
    "critical_capacity": "hospital.capacity.critical",
    "probability": "hospital.plan.probability",
}


def add_commands(commands: Any) -> None:
    actions = add_group(
        commands,
        "hospital",
        "forecast ward and intensive-care beds, and plan measures",
        f"pscope hospital plan {_EXAMPLE}",
    )
    _add_action(actions, "fit", fit, "fit the seven-state model to tests, beds and deaths", "")

    parser = _add_action(
        actions,
        "forecast",
        forecast,
        "forecast beds under a schedule of measures",
        " --measures masks,distancing --start 73 --days 60",
    )
    add = parser.add_argument
    add("--measures", metavar="A,B", help=_MEASURES)
    add(
        "--phase",
        nargs=3,
        action="append",
        default=[],
        metavar=("MEASURES", "START", "END"),
        help="more dated measures; may be repeated",
    )
    add(
        "--days",
        type=int,
        metavar="N",
        help="after the last count (default: to the measures' end, or 56)",
    )
    _add_scenario_flags(parser)

    parser = _add_action(
        actions,
        "plan",
        plan,
        "find the least restrictive measures that hold both capacities",
        " --start 73 --end 128",
    )
    add = parser.add_argument
    add("--probability", type=float, metavar="P", help="of holding both (default 0.9)")
    add(
        "--measures",
        default="masks,distancing",
        metavar="A,B",
        help="a combination to show beside the best",
    )
    _add_scenario_flags(parser)

    parser = _add_action(
        actions,
        "backtest",
        backtest,
        "score bed forecasts from past origins against persistence",
        " --from 49 --origins 2",
    )
    add = parser.add_argument
    add("--from", dest="first", required=True, metavar="DAY", help="the first origin")
    add("--origins", type=int, default=6, metavar="N", help="a week apart (default 6)")
    add("--days", type=int, default=14, metavar="N", help="to forecast (default 14)")


def _add_action(
    actions: Any, name: str, handler: Callable[..., Result], summary: str, flags: str
) -> Parser:
    parser = add_command(
        actions, name, handler, summary, f"pscope hospital {name} {_EXAMPLE}{flags}"
    )
    add = parser.add_argument
    add("--population", type=float, metavar="N", help="the people whom the hospitals serve")
    add("--until", metavar="DAY", help="use no later day")
    add("--loss", choices=["count", "gaussian"], help="default: count")
    add("--predictor", choices=["ode", "stochastic"], help="default: ode")
    add("--starts", type=int, metavar="N", help="of the optimiser (default 24)")
    add_study_flags(
        parser,
        "by day: hospitalised, critical, and any of positives, tests, admissions, deaths",
        counts=True,
    )
    return parser


def _add_scenario_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--start", metavar="DAY", help="the measures' first day (default: the next)")
    add("--end", metavar="DAY", help="their last")
    add("--ward-capacity", type=float, metavar="BEDS", help="default 1,500")
    add("--critical-capacity", type=float, metavar="BEDS", help="default 300")
    add(
        "--statistics",
        type=Path,
        metavar="DIR",
        help="the population's ages and sizes (default: config)",
    )
    add(
        "--fit",
        type=Path,
        metavar="DIR",
        help="the output of `hospital fit`, in place of a new fit",
    )


def _run(arguments: argparse.Namespace, name: str, job: Callable[[Any, Any], "Report"]) -> Result:
    """``job`` takes a planner, and all of the file's counts."""
    files, given = files_of(arguments), vars(arguments)
    if len(files) > 1:
        raise UserError("give one file, with a column for each series")
    arguments.overrides += [
        f"{key}={given[flag]}" for flag, key in _KEYS.items() if given.get(flag) is not None
    ]

    from pandemic_scope.hospital.config import HospitalConfig
    from pandemic_scope.hospital.reader import read_hospital
    from pandemic_scope.hospital.study import Planner

    everything = read_hospital(files[0], hints_of(arguments))
    counts, extras = everything.until(arguments.until), (given.get("statistics"), given.get("fit"))
    return run_job(
        arguments,
        f"hospital {name}",
        HospitalConfig,
        files,
        lambda config: job(Planner(counts, arguments.population, config, *extras), everything),
    )


def fit(arguments: argparse.Namespace) -> Result:
    return _run(arguments, "fit", lambda planner, _: planner.fit())


def forecast(arguments: argparse.Namespace) -> Result:
    if arguments.measures is None and (arguments.start or arguments.end):
        raise UserError("--start and --end need --measures")
    periods = [(arguments.measures, arguments.start, arguments.end)] * (
        arguments.measures is not None
    ) + arguments.phase
    return _run(
        arguments,
        "forecast",
        lambda planner, later: planner.forecast(periods, arguments.days, later),
    )


def plan(arguments: argparse.Namespace) -> Result:
    return _run(
        arguments,
        "plan",
        lambda planner, _: planner.plan((arguments.measures, arguments.start, arguments.end)),
    )


def backtest(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.hospital import study as hospital
    from pandemic_scope.hospital.config import History

    if (
        not (arguments.population or 0) > 0
        or not 0 < arguments.origins <= 1000
        or not 0 < arguments.days <= 365
    ):
        raise UserError("give --population, 1 to 1,000 --origins, and 1 to 365 --days")
    history = History(
        population=arguments.population,
        first_origin=arguments.first,
        origins=arguments.origins,
        step=7,
        days=arguments.days,
    )
    return _run(
        arguments,
        "backtest",
        lambda planner, _: hospital.backtest(planner.counts, history, planner.config),
    )
