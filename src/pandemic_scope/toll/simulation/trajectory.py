"""One scenario's full course."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats

TOTALS = ["total_infected", "total_recovered", "total_deceased"]
SERIES = [
    "susceptible",
    "infected",
    "recovered",
    "dead",
    "new_infected",
    "new_recovered",
    "new_dead",
]


@dataclass(frozen=True)
class Trajectory:
    """Compartments at the end of each day, and the day's new infected, recovered and dead."""

    codes: pd.Index
    origin: str
    history: Floats  # (days, SERIES, countries)
    closure_day: Floats  # by country; inf for never
    first_cases: float = 1

    def world(self) -> pd.DataFrame:
        """World sums by day, and the number of countries with at least one person infected."""
        frame = pd.DataFrame(self.history.sum(axis=2), columns=SERIES).rename_axis("day")
        frame["countries_infected"] = (self.history[:, SERIES.index("infected")] >= 1).sum(axis=1)
        return frame

    def country(self, code: str) -> pd.DataFrame:
        """One country's series by day."""
        values = self.history[:, :, self.codes.get_loc(code)]
        return pd.DataFrame(values, columns=SERIES).rename_axis("day")

    def countries(self) -> pd.DataFrame:
        """Every country's series, indexed by day and country."""
        index = pd.MultiIndex.from_product(
            [range(len(self.history)), self.codes], names=["day", "country"]
        )
        return pd.DataFrame(np.moveaxis(self.history, 1, 2).reshape(len(index), -1), index, SERIES)

    def totals(self) -> dict[str, float]:
        """Everyone ever infected (the first cases included), recovered and dead."""
        infected, recovered, dead = self.history[:, -3:].sum(axis=(0, 2)).tolist()
        return dict(zip(TOTALS, (infected + float(self.first_cases), recovered, dead), strict=True))


def days_worth_showing(course: pd.DataFrame) -> int:
    """Until a little after the infected have all but gone."""
    busy = np.flatnonzero(course["infected"] > 1e-3 * course["infected"].max())
    return min(int(busy.max(initial=0) * 1.1) + 10, len(course))
