"""The two weeks from the first death: all that a forecast may see of an outbreak."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.toll.simulation.settings import WINDOW_DAYS

_LENGTHS = {
    "infected": WINDOW_DAYS + 1,
    "new_infected": WINDOW_DAYS,
    "new_recovered": WINDOW_DAYS,
    "new_dead": WINDOW_DAYS,
}
_COLUMNS = {name: [f"{name}_{day:02}" for day in range(n)] for name, n in _LENGTHS.items()}
WINDOW_COLUMNS = [column for columns in _COLUMNS.values() for column in columns]


def first_death_day(new_dead: Floats) -> Ints:
    """``day_a`` of each row: the first day on which deaths add up to 1, or -1 if they never do."""
    reached = np.cumsum(new_dead, axis=1) >= 1
    return np.where(reached.any(axis=1), reached.argmax(axis=1), -1)


@dataclass(frozen=True)
class Window:
    """World counts, one outbreak to a row, from ``day_a``.

    ``infected`` is the number ill at the start of each day up to ``day_b``. The others count
    what happened during each day before ``day_b``.
    """

    infected: Floats
    new_infected: Floats
    new_recovered: Floats
    new_dead: Floats

    @classmethod
    def cut(cls, daily: Floats, day_a: Ints, infected_at_start: Floats | float) -> Self:
        """Cut it from (outbreaks, days, 4) series in field order, ``infected`` at the day's end.

        Outbreaks with no first death, or too few days after it, get NaN.
        """
        whole = (day_a >= 0) & (day_a + WINDOW_DAYS <= daily.shape[1])
        days = np.clip(day_a[:, None] + np.arange(-1, WINDOW_DAYS), 0, daily.shape[1] - 1)
        part = daily[np.arange(len(daily))[:, None], days]
        part[:, 0, 0] = np.where(day_a == 0, infected_at_start, part[:, 0, 0])
        part[~whole] = np.nan
        return cls(part[:, :, 0], part[:, 1:, 1], part[:, 1:, 2], part[:, 1:, 3])

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        return cls(**{name: frame[columns].to_numpy(float) for name, columns in _COLUMNS.items()})

    def as_rows(self) -> Floats:
        """With the columns ``WINDOW_COLUMNS``."""
        return np.hstack([getattr(self, name) for name in _COLUMNS])
