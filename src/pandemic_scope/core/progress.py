"""Progress bars on stderr."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(label: str, total: int, unit: str, done: int = 0) -> Any:
    """A bar that stays hidden for short jobs and updates rarely when stderr is a log file."""
    interval = 0.2 if sys.stderr.isatty() else 10.0
    return tqdm(
        desc=label, total=total, initial=done, unit=f" {unit}", mininterval=interval, delay=1.0
    )
