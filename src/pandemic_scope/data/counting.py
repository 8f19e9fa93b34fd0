"""Tell new counts from running totals, where a header does not."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.data.hints import Counting
from pandemic_scope.data.table import Table, column_key
from pandemic_scope.errors import UserError

# A running total may fall on a few days, by correction. It takes weeks of rises to be sure of one.
_FEW_FALLS = 0.05
_WEEKS_OF_RISES = 28


@dataclass(frozen=True)
class Shape:
    """How one series moves from each report to the next, over all of its places."""

    moves: int
    falls: int
    bends: int  # steps that are smaller than the one before
    risen: float
    fallen: float

    @classmethod
    def of(cls, values: np.ndarray, places: np.ndarray) -> Self:
        """From values in order of place, and then of time."""
        is_known = ~np.isnan(values)
        values, places = values[is_known], places[is_known]
        # A last row of 0 is as likely in a running total, as a report not yet filled in.
        is_kept = (values != 0) | (np.diff(places, append=-1) == 0) | (len(values) < 8)
        values, places = values[is_kept], places[is_kept]
        steps = np.where(np.diff(places) == 0, np.diff(values), np.nan)
        return cls(
            int(np.sum(np.abs(steps) > 0)),
            int(np.sum(steps < 0)),
            int(np.sum(np.diff(steps) < 0)),
            float(steps[steps > 0].sum()),
            float(-steps[steps < 0].sum()),
        )

    @property
    def seldom_falls(self) -> bool:
        return self.falls <= _FEW_FALLS * self.moves + 1

    @property
    def rises_unevenly(self) -> bool:
        """New counts that only ever rise follow a smooth curve. A running total does not."""
        return self.moves >= _WEEKS_OF_RISES and self.bends >= 0.15 * self.moves

    @property
    def often_falls(self) -> bool:
        share = self.falls / max(self.moves, 1)
        return share >= 0.25 or (share >= 0.1 and self.fallen >= 0.1 * self.risen)

    @property
    def is_no_total(self) -> bool:
        """Whether it falls too often, and too far, whatever its header says."""
        return self.falls >= max(4, self.moves / 4) and self.fallen >= 0.2 * self.risen


def counting_of_shapes(shapes: list[Shape]) -> Counting | None:
    """How series that are all counted alike are counted, or None if that is not clear."""
    if all(shape.seldom_falls for shape in shapes) and any(s.rises_unevenly for s in shapes):
        return "cumulative"
    is_long = any(shape.moves >= _WEEKS_OF_RISES for shape in shapes)
    moving = [shape for shape in shapes if shape.moves or not is_long]
    if all(shape.falls for shape in moving) and any(shape.often_falls for shape in moving):
        return "daily"
    return None


def counting_of(values: pd.DataFrame) -> Counting | None:
    """Of one series, with a row for each time, in order, and a column for each place."""
    places = np.arange(values.shape[1]).repeat(len(values))
    return counting_of_shapes([Shape.of(values.to_numpy(float).T.ravel(), places)])


def is_ecdc(table: Table) -> bool:
    """The ECDC's exports count by day, and are known by the header of their dates."""
    return column_key(table.headers.get("date", "")).replace("_", "") == "daterep"


def note_running_totals(table: Table, headers: list[str]) -> None:
    table.messages.note(
        f"{table.path}: the counts in {' and '.join(headers)} keep rising, so they were read as"
        " running totals; if they are not, give --counts daily"
    )


def ambiguous_counting(table: Table, headers: list[str]) -> UserError:
    return UserError(
        f"{table.path}: {' and '.join(headers)} could be daily or cumulative; "
        "say which with --counts daily or --counts cumulative"
    )
