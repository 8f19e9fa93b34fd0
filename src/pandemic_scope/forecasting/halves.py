"""The one split of countries: half may guide settings, and the other half is only scored."""

import hashlib
from typing import Literal

Half = Literal["tuning", "scored"]


def half_of(name: str) -> Half:
    """By the parity of the first byte of the SHA-256 of the lower-case name. Never change this."""
    return "scored" if hashlib.sha256(name.casefold().encode()).digest()[0] % 2 else "tuning"
