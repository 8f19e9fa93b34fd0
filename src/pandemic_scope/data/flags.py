"""The flags of every command that reads a user's table."""

import argparse
import os
from pathlib import Path
from typing import Any

from pandemic_scope.data.hints import Hints, named_values
from pandemic_scope.errors import UserError


def add_table_flags(parser: argparse.ArgumentParser, counts: bool = False) -> None:
    add = parser.add_argument_group("reading tables (only where a file leaves doubt)").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADER",
        help="use that column as NAME",
    )
    if counts:
        add("--counts", choices=["daily", "cumulative"], help="for headers that do not say which")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="for dates such as 01/02/03")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="a code page, such as cp1251")
    add("--sheet", metavar="NAME", help="default: the first sheet that has the columns")


def hints_of(arguments: argparse.Namespace) -> Hints:
    same: dict[str, Any] = {
        name: getattr(arguments, name) for name in ("date_order", "decimal", "encoding", "sheet")
    }
    return Hints(
        getattr(arguments, "counts", None), named_values("--column", arguments.column), **same
    )


def paths_among(arguments: argparse.Namespace, items: list[str]) -> list[Path]:
    """A list of files. Any overrides that it swallowed go to where they belong."""
    # Unlike Path.exists, this does not raise for a word that is too long to be a name.
    overrides = [word for word in items if "=" in word and not os.path.exists(word)]  # noqa: PTH110
    arguments.overrides = overrides + arguments.overrides
    return [Path(word) for word in dict.fromkeys(items) if word not in overrides]


def files_of(arguments: argparse.Namespace, required: bool = True) -> list[Path]:
    files = paths_among(arguments, arguments.files)
    if required and not files:
        raise UserError("give a file to read")
    return files


def words(text: str) -> list[str]:
    """A flag's comma-separated list."""
    return [word.strip() for word in text.split(",") if word.strip()]
