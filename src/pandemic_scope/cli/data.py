"""``pscope data``."""

import argparse
import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pandemic_scope.core.command import Result, add_command, add_group, without_overrides
from pandemic_scope.core.reports.numbers import text_table
from pandemic_scope.data.flags import add_table_flags, files_of, hints_of

log = logging.getLogger(__name__)


def add_commands(commands: Any) -> None:
    actions = add_group(
        commands,
        "data",
        "inspect a table of your own, or list and fetch the public data files",
        "pscope data inspect examples/simulated_cases.csv",
    )
    parser = add_command(
        actions,
        "inspect",
        inspect,
        "show what the reader understands of a table, before any model runs",
        "pscope data inspect examples/simulated_cases.csv",
        "pscope data inspect confirmed.csv deaths.csv --region Canada",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="cases, hospital beds, or any counts by week")
    add("--region", help="show one place, and its parts (default: all)")
    add("--out", type=Path, metavar="DIR", help="for the page and plot (default: reports/inspect)")
    add_table_flags(parser, counts=True)
    add_command(
        actions, "list", list_files, "show each file's credit and licence", "pscope data list"
    )
    parser = add_command(
        actions,
        "fetch",
        fetch,
        "put files in the cache, from PSCOPE_DATA_MIRROR or the network",
        "pscope data fetch openflights",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="files or folders (default: all)")
    summary = "copy the starter data to data/raw, unless that holds something"
    add_command(actions, "starter", starter, summary, "pscope data starter")


def inspect(arguments: argparse.Namespace) -> Result:
    files, hints = files_of(arguments), hints_of(arguments)

    from pandemic_scope.core.project import Project
    from pandemic_scope.core.subjects import subject_modules
    from pandemic_scope.data import inspection
    from pandemic_scope.data.api import CASES
    from pandemic_scope.data.report import inspection_report

    readers = [module for module in subject_modules("reader") if hasattr(module, "TABLE_KIND")]
    kinds = [CASES, *(reader.TABLE_KIND for reader in readers)]
    report = inspection_report(inspection.inspect(kinds, files, hints, arguments.region))
    folder = arguments.out or Project.find(required=False).reports / "inspect"
    report.save(folder)
    for warning in report.warnings:
        log.warning("warning: %s", warning)
    text = f"{report.text()}\n\nThe page, the plot and a table of every place are in {folder}"
    return Result({**report.result(), "out": str(folder)}, text)


def list_files(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.data.catalog import catalog

    files = [{**asdict(file), "status": file.status()} for file in catalog().values()]
    shown = ("name", "status", "licence", "credit")
    return Result(
        {"files": files}, text_table([{key: file[key] for key in shown} for file in files])
    )


def fetch(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.data.catalog import select

    names = without_overrides(arguments, arguments.names)
    files = [{"name": file.name, "path": str(file.fetch())} for file in select(names)]
    return Result({"files": files}, text_table(files))


def starter(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.core.project import Project
    from pandemic_scope.data.starter import place_starter_data

    raw = Project.find().raw
    placed = place_starter_data(raw)
    text = f"Placed the starter data in {raw}" if placed else f"Left {raw} as it is"
    return Result({"placed": placed}, text)
