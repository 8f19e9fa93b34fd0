"""The exceptions that the command line reports without a traceback, and help with wording."""

import difflib
from collections.abc import Iterable

# DVC hides a stage's exit status, so a stage leaves its UserError in the file that this names.
MISTAKE_FILE_VARIABLE = "PSCOPE_MISTAKE_FILE"


class UserError(ValueError):
    """A mistake in a file, flag or setting. The command line prints it and exits with status 2."""


class StageError(RuntimeError):
    """The pipeline failed, and has already said why."""


def suggestion(wrong: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence offering the closest choice, or nothing when none is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(wrong.casefold(), by_folded, n=1, cutoff=cutoff)
    return f" Did you mean {by_folded[close[0]]!r}?" if close else ""
