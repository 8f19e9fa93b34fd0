"""Weekly series of many places, as arrays: what the simulator makes and the features read."""

import re
from dataclasses import dataclass

import numpy as np

from pandemic_scope.core.arrays import Floats, Ints

YEAR_DAYS = 365.25
CHRISTMAS = 359  # its day of the year

# A target's name says what sort of waves to expect. Any other name is "unknown", and the model
# then goes by the series alone.
DISEASES = ("unknown", "influenza", "ili", "covid", "rsv")
_NAMES = {
    "ili": r"\b(w?ili|ilitotal|ilinet|ari|(influenza|flu) like)\b",
    "influenza": r"\b(flu|influenza)\b",
    "covid": r"\b(covid(19)?|sars cov ?2)\b",
    "rsv": r"\b(rsv|respiratory syncytial)\b",
}


@dataclass(frozen=True)
class Panels:
    """Several panels of one shape. A panel is one source's table of places by weeks."""

    values: Floats  # [panel, place, week], NaN where nothing was reported
    last_day: Floats  # [panel]: the day of the year on which the last week ends, or NaN
    disease: Ints  # [panel]: a position in DISEASES


def disease_of(target: str | None) -> int:
    """The position in DISEASES of the one disease that a target's name mentions."""
    words = re.sub(r"[^a-z0-9]+", " ", (target or "").lower())
    named = []
    for disease, pattern in _NAMES.items():
        words, mentions = re.subn(pattern, " ", words)
        if mentions:
            named.append(disease)
    return DISEASES.index(named[0] if len(named) == 1 else "unknown")


def days_after(day: Floats, day_of_year: Floats | float) -> Floats:
    """Days from the nearest ``day_of_year`` to ``day``: negative if it is still to come."""
    return (day - day_of_year + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2


def bell(distance: Floats, width: Floats | float) -> Floats:
    return np.exp(-0.5 * (distance / width) ** 2)


def mean_known(values: Floats, axis: int = -1, weights: Floats | float = 1.0) -> Floats:
    """The weighted mean of the values that are not NaN, or NaN if there is none."""
    known = ~np.isnan(values)
    weight = np.where(known, weights, 0).astype(values.dtype)
    total = (np.where(known, values, 0) * weight).sum(axis)
    with np.errstate(invalid="ignore"):
        return total / weight.sum(axis)


def quantiles_known(values: Floats, levels: list[float], axis: int = -1) -> list[Floats]:
    """As ``np.nanquantile``, which loops in Python over the rows."""
    ordered = np.sort(values, axis)
    last = np.maximum((~np.isnan(values)).sum(axis, keepdims=True) - 1, 0)
    found = []
    for level in levels:
        position = level * last
        below = np.take_along_axis(ordered, np.floor(position).astype(int), axis)
        above = np.take_along_axis(ordered, np.ceil(position).astype(int), axis)
        found.append((below + (above - below) * (position % 1)).squeeze(axis))
    return found
