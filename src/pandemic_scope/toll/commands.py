"""``pscope simulate``."""

import argparse
from pathlib import Path
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project
from pandemic_scope.core.reports.numbers import text_table
from pandemic_scope.data.flags import add_table_flags, hints_of
from pandemic_scope.errors import UserError

_DISEASE = {"r0": 5.0, "recovery_days": 20.0, "mortality_rate": 0.01}
_RESPONSE = ["n_closed", "react_time", "closure_day"]


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "simulate",
        simulate,
        "simulate one scenario and plot it, or a batch from a table",
        "pscope simulate --origin Spain --r0 5 --n-closed 10 --react-time 5",
        "pscope simulate --scenarios examples/scenarios.csv --out outcomes.csv dynamics=thesis",
    )
    add = parser.add_argument
    add(
        "--world",
        type=Path,
        metavar="DIR",
        help="holds countries.csv and flows.csv (default: config)",
    )
    add("--out", type=Path, help="a batch's CSV file, or one scenario's folder (reports/scenario)")
    mode = parser.add_mutually_exclusive_group(required=True).add_argument
    mode("--scenarios", type=Path, metavar="FILE", help="a table with a scenario in each row")
    mode("--origin", metavar="COUNTRY", help="one scenario, which starts here")
    mode("--population", type=float, metavar="N", help="one well-mixed population, with no world")
    add = parser.add_argument_group("one scenario").add_argument
    add("--r0", type=float, help="infection rate times recovery time (default 5)")
    add("--recovery-days", type=float, metavar="DAYS", help="mean time to recover (default 20)")
    add(
        "--mortality-rate", type=float, metavar="RATE", help="of the infected, a day (default 0.01)"
    )
    add("--first-cases", type=int, metavar="N", help="infected on day 0 (default 1)")
    add("--n-closed", type=int, metavar="N", help="busiest countries that close, with the origin")
    add("--react-time", type=int, metavar="DAYS", help="from the two weeks' end to the closures")
    add("--closure-day", type=int, metavar="DAY", help="or: the one day on which all of them close")
    add("--by-country", action="store_true", help="also write every country's daily series")
    add_table_flags(parser)


def simulate(arguments: argparse.Namespace) -> Result:
    flags = {name: getattr(arguments, name) for name in [*_DISEASE, "first_cases", *_RESPONSE]}
    given = {name: value for name, value in flags.items() if value is not None}
    if arguments.scenarios and (given or arguments.by_country):
        raise UserError("with --scenarios, the table's columns give the disease and the closures")
    if arguments.scenarios and not arguments.out:
        raise UserError("--scenarios needs --out, the CSV file to write")
    if arguments.population is not None and (given.keys() & _RESPONSE or arguments.world):
        raise UserError("--population has no world and no borders to close")

    from pandemic_scope.epi.world.build import configured_world
    from pandemic_scope.epi.world.files import read_world
    from pandemic_scope.toll import what_if
    from pandemic_scope.toll.config import toll_config
    from pandemic_scope.toll.task import make_simulator

    project = Project.find(required=False)
    config = toll_config(project, arguments.overrides)
    folder = arguments.out or project.reports / "scenario"
    if arguments.population is not None:
        outcomes = what_if.one_population(
            arguments.population, _DISEASE | given, config.dynamics.days, folder
        )
    else:
        world = (
            read_world(arguments.world)
            if arguments.world
            else configured_world(project, config.world)
        )
        simulator = make_simulator(world, config)
        if arguments.scenarios:
            count = what_if.batch(
                simulator,
                arguments.scenarios,
                arguments.out,
                config.engine.threads,
                hints_of(arguments),
            )
            text = f"Simulated {count:,} scenarios into {arguments.out}"
            return Result({"scenarios": count, "out": str(arguments.out)}, text)
        scenario = {"origin": arguments.origin, **_DISEASE, **given}
        outcomes = what_if.one_scenario(simulator, scenario, folder, arguments.by_country)

    as_asked, *others = outcomes.values()
    data = {**as_asked, "without_closures": others[0] if others else as_asked, "out": str(folder)}
    rows = [
        {"simulated": name, **{key: f"{value:,.0f}" for key, value in totals.items()}}
        for name, totals in outcomes.items()
    ]
    return Result(data, f"{text_table(rows)}\n\nThe plot and the daily series are in {folder}")
