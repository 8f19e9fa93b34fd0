"""What a forecaster is shown: series by time and place, up to an origin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pandemic_scope.data.days import Day, in_words
from pandemic_scope.errors import UserError

WEEK = 7


def report_step(total: ArrayLike) -> int:
    """The usual number of rows from one report of a running total to the next, of late.

    It is 1 while most reports follow the row before, as where only weekends are missing.
    """
    gaps = np.diff(np.flatnonzero(~np.isnan(total)))
    recent = gaps[::-1].cumsum().searchsorted(4 * WEEK) + 1
    latest = gaps[-max(int(recent), 3) :]
    if not len(latest) or (latest == 1).mean() > 0.5:
        return 1
    return max(round(float(np.median(latest))), 2)


@dataclass(frozen=True)
class History:
    """Each frame has a row for every step, a column for each place, and NaN where nothing is known.

    The frames share their rows and columns. Rows are dates, ``step_days`` apart, or else
    consecutive numbers. The last row is the origin, and horizons count steps from it.
    """

    series: Mapping[str, pd.DataFrame]
    targets: Sequence[str] = ()  # the series to forecast; by default, all of them
    step_days: int = 1
    # The frames hold running totals, and a forecast is of the count added since the origin.
    # Otherwise a forecast is of the value at each horizon.
    cumulative: bool = False
    populations: Mapping[str, float] = field(default_factory=dict)
    # The data as they stood at earlier origins, before they were revised.
    vintages: Mapping[Day, "History"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "targets", tuple(self.targets or self.series))

    @property
    def target(self) -> str:
        """The series that is asked for now."""
        return self.targets[0]

    @property
    def places(self) -> pd.Index:
        return self.series[self.target].columns

    @property
    def origin(self) -> Day:
        return self.series[self.target].index[-1]

    @cached_property
    def values(self) -> pd.DataFrame:
        """The target at each step. A total's rise is shared over any gap, and a fall is 0."""
        frame = self.series[self.target].astype(float)
        if not self.cumulative:
            return frame
        return frame.interpolate().fillna(0).diff().iloc[1:].clip(lower=0)

    def after(self, origin: Day, steps: Sequence[int]) -> list[Day]:
        if isinstance(origin, pd.Timestamp):
            return [origin + pd.Timedelta(days=n * self.step_days) for n in steps]
        return [origin + n for n in steps]

    def until(self, origin: Day) -> "History":
        """What was known at an origin: from the newest vintage up to it, if there are any."""
        published = sorted(day for day in self.vintages if day <= origin)
        if self.vintages and not published:
            raise UserError(f"no vintage of the data is as early as {in_words(origin)}")
        known = self.vintages[published[-1]].series if published else self.series
        first = known[self.target].index[0]
        if origin < first:
            raise UserError(f"there are no counts up to {in_words(origin)}")
        if isinstance(origin, pd.Timestamp):
            rows: pd.Index = pd.date_range(first, origin, freq=f"{self.step_days}D")
        else:
            rows = pd.RangeIndex(first, origin + 1)
        return replace(
            self,
            series={name: frame.reindex(rows) for name, frame in known.items()},
            vintages={day: self.vintages[day] for day in published if day < origin},
        )

    def outcome(self, series: str, origin: Day, horizons: Sequence[int]) -> pd.DataFrame:
        """What a forecast from an origin is scored against, by horizon and place."""
        frame = self.series[series]
        later = frame.reindex(self.after(origin, horizons))
        if self.cumulative:
            later = later - frame.reindex([origin]).iloc[0]
        return later.set_axis(list(horizons))
