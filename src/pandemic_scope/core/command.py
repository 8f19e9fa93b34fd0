"""What all commands share: their parser and their result."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from pandemic_scope.errors import UserError


@dataclass(frozen=True)
class Result:
    """The same answer for a program (``--json``) and for a person."""

    data: dict[str, Any]
    text: str


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviated flags would turn every new flag into a possible break.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**options, allow_abbrev=False, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message} (see {self.prog} --help)")


def add_command(
    commands: Any,
    name: str,
    handler: Callable[[argparse.Namespace], Result],
    summary: str,
    *examples: str,
) -> Parser:
    epilog = "\n  ".join(
        ["Hydra overrides (key=value) may follow the options.\n\nexample:", *examples]
    )
    description = f"{summary[0].upper()}{summary[1:]}."
    parser = commands.add_parser(name, help=summary, description=description, epilog=epilog)
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else"
    )
    parser.set_defaults(handler=handler)
    return parser


def add_group(commands: Any, name: str, summary: str, example: str) -> Any:
    """A command with actions of its own, to be added to what this returns."""
    group = commands.add_parser(
        name, help=summary, description=summary, epilog=f"example:\n  {example}"
    )
    return group.add_subparsers(title="actions", metavar="ACTION", required=True)


def without_overrides(arguments: argparse.Namespace, words: Sequence[str]) -> list[str]:
    """Move any overrides that a list of positional arguments swallowed to where they belong."""
    arguments.overrides = [word for word in words if "=" in word] + arguments.overrides
    return [word for word in words if "=" not in word]
