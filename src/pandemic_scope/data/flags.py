"""The flags of every command that reads a user's table."""

import argparse
import os
from pathlib import Path

from pandemic_scope.data.hints import Hints, ReadOptions, named_values
from pandemic_scope.errors import UserError


def add_table_flags(parser: argparse.ArgumentParser, counts: bool = False) -> None:
    add = parser.add_argument_group("reading tables (only where a file is ambiguous)").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADER",
        help="use that column as NAME",
    )
    if counts:
        add(
            "--counts",
            choices=["daily", "cumulative", "rows"],
            help="new counts or running totals, if headers do not say; rows for a line list",
        )
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="for dates such as 01/02/03")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="a code page, such as cp1251")
    add("--sheet", metavar="NAME", help="default: the first sheet that has the columns")
    add(
        "--where",
        action="append",
        default=[],
        metavar="HEADER=TEXT",
        help="read only the rows with that text in that column",
    )


def options_of(arguments: argparse.Namespace) -> ReadOptions:
    """The flags, to pass on to a function of the API."""
    return ReadOptions(
        counting=getattr(arguments, "counts", None),
        columns=named_values("--column", arguments.column),
        date_order=arguments.date_order,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
        where=named_values("--where", arguments.where),
    )


def hints_of(arguments: argparse.Namespace) -> Hints:
    return Hints(**options_of(arguments))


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
