"""``pscope discover``."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.data.flags import files_of, options_of, words
from pandemic_scope.studies.command import add_study_flags, run_job

_SYSTEMS = ["cubic", "sir", "sir-stepped", "sir-decaying"]
_TERMS = ["form", "degree", "lags", "rational", "time"]
_DATA = ["system", "states", "inputs", "region", "until", "stringency", "indicators"]


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "discover",
        discover,
        "find sparse equations (SINDy) for a table of states, one region's cases, or many regions'",
        "pscope discover --system cubic",
        "pscope discover states.csv --inputs u --degree 2",
        "pscope discover confirmed.csv --region Germany --form continuous",
        "pscope discover confirmed.csv --stringency stringency.csv --indicators indicators.csv",
    )
    add = parser.add_argument
    add(
        "--system",
        choices=_SYSTEMS,
        help="in place of a file: a simulated system with known equations",
    )
    add(
        "--states",
        type=words,
        default=[],
        metavar="A,B",
        help="default: every column of numbers but time",
    )
    add("--inputs", type=words, default=[], metavar="U,V", help="columns that drive the states")
    add("--region", help="one region's cases (default: one formula for all)")
    add("--until", metavar="DATE", help="use no later day of the cases")
    add("--stringency", type=Path, metavar="FILE", help="the Oxford tracker's index")
    add("--indicators", type=Path, metavar="FILE", help="numbers for each country")
    add = parser.add_argument_group("candidate terms (default: from the config)").add_argument
    add("--form", choices=["continuous", "discrete"], help="dx/dt or x[k+1]")
    add("--degree", type=int, metavar="N", help="the most factors in a term")
    add("--lags", type=int, metavar="N", help="earlier states")
    add("--rational", action="store_const", const=True, help="add 1 / (1 + |x|)")
    add("--time", action="store_const", const=True, help="add time")
    add("--cutoff", type=float, metavar="SHARE", help="default: chosen by a sweep")
    add_study_flags(
        parser,
        "states by time (a column t, time, day or date), or case files",
        counts=True,
        nargs="*",
    )


def discover(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.equations import api
    from pandemic_scope.equations.config import DiscoveryConfig

    files = files_of(arguments, required=False)
    if arguments.cutoff is not None:
        arguments.overrides.append(f"discover.cutoffs=[{arguments.cutoff}]")
    given = vars(arguments)
    call = partial(
        api.discover,
        files or None,
        terms={name: given[name] for name in _TERMS if given[name] is not None},
        overrides=arguments.overrides,
        **{name: given[name] for name in _DATA},
        **options_of(arguments),
    )
    inputs = [*files, arguments.stringency, arguments.indicators]
    return run_job(arguments, "discover", DiscoveryConfig, inputs, lambda _: call().report())
