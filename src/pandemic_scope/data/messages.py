"""What a reader has to say about a file."""

import logging
from dataclasses import dataclass, field

log = logging.getLogger(__name__)


@dataclass
class Messages:
    """Kept, so that they can travel with the result, and logged as they arise.

    A warning says that the result may be wrong. A note says how the file was understood.
    """

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            log.warning("warning: %s", text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
            log.info("note: %s", text)
