"""``pscope data``."""

import argparse
from dataclasses import asdict
from typing import Any

from pandemic_scope.core.command import Result, add_command, add_group, without_overrides
from pandemic_scope.core.reports.numbers import text_table


def add_commands(commands: Any) -> None:
    actions = add_group(
        commands, "data", "list or fetch the public data files", "pscope data fetch"
    )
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
