"""One target's counts or rates by week and place, with their earlier vintages."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.data.consistency import is_last_too_low
from pandemic_scope.data.days import Day
from pandemic_scope.data.reading import Reading
from pandemic_scope.forecasting.history import WEEK, History

ONE_PLACE = "all"  # the location of a table that names none
SHORT_WEEKS = 8  # a history with fewer reports draws a warning
RECENT_WEEKS = 12  # as does a gap within these
SILENT_WEEKS = 8
_LISTED = 6


@dataclass(frozen=True)
class WeeklyCounts:
    """Frames have a row for every week, by its last day or its number, and NaN for no report."""

    target: str
    frame: pd.DataFrame  # the newest vintage
    reading: Reading  # how the whole table was understood
    # Every vintage, by the day of its publication, oldest first. Most files have none.
    vintages: Mapping[pd.Timestamp, pd.DataFrame] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)  # of places that are given by a code
    names_its_target: bool = False  # the table has a column of targets

    @property
    def last_week(self) -> Day:
        return self.frame.index[-1]

    @property
    def totals(self) -> list[str]:
        """The places that are sums of others."""
        return list(self.reading.totals)

    @property
    def as_of(self) -> pd.Timestamp | None:
        return max(self.vintages, default=None)

    def name(self, place: str) -> str:
        return self.names.get(place) or place

    def published_by(self, day: pd.Timestamp) -> Self:
        """As the data stood on a day, which must not be before the first vintage."""
        vintages = {as_of: frame for as_of, frame in self.vintages.items() if as_of <= day}
        return replace(self, frame=vintages[max(vintages)], vintages=vintages)

    def through(self, week: Day) -> Self:
        """Without any later week, and without the vintages that have one."""
        vintages = {day: frame for day, frame in self.vintages.items() if frame.index[-1] <= week}
        return replace(self, frame=trimmed(self.frame.loc[:week]), vintages=vintages)

    def of_places(self, places: Sequence[str]) -> Self:
        vintages = {day: trimmed(frame.filter(places)) for day, frame in self.vintages.items()}
        vintages = {day: frame for day, frame in vintages.items() if not frame.empty}
        return replace(self, frame=trimmed(self.frame.filter(places)), vintages=vintages)

    def history(self) -> History:
        """What a forecaster is shown."""
        earlier = {
            day: History({self.target: frame}, step_days=WEEK)
            for day, frame in self.vintages.items()
            if frame is not self.frame
        }
        return History({self.target: self.frame}, step_days=WEEK, vintages=earlier)

    def cautions(self) -> pd.Series:
        """For each place, what makes its forecast less sure, in a few words; or else nothing."""
        flaws = self._flaws
        return pd.Series(["; ".join(flaws.columns[row]) for row in flaws.to_numpy()], flaws.index)

    def warnings(self) -> list[str]:
        newest = week_label(self.last_week)
        wording = {
            "newest week missing": f"is missing its newest week, {newest}",
            "long silent": f"is missing its newest week, and the {SILENT_WEEKS - 1} before it too",
            "newest week very low": f"drops so far in {newest} that the report may be incomplete",
            "short history": f"has a short history, of under {SHORT_WEEKS} weeks",
            "recent gaps": f"has gaps in the last {RECENT_WEEKS} weeks",
            "older gaps": f"has gaps before the last {RECENT_WEEKS} weeks",
        }
        warnings = []
        for flaw, has in self._flaws.items():
            if has.any():
                places = self.listed(has.index[has])
                where = "" if places == ONE_PLACE else f"in {places}, "
                warnings.append(f"{where}{self.target} {wording[flaw]}")
        return warnings

    def is_silent(self) -> pd.Series:
        """Whether each place has stopped reporting."""
        return self.frame.tail(SILENT_WEEKS).isna().all()

    def listed(self, places: Iterable[str]) -> str:
        labels = [p if self.name(p) == p else f"{self.name(p)} ({p})" for p in places]
        more = f" and {len(labels) - _LISTED:,} more" if len(labels) > _LISTED else ""
        return ", ".join(labels[:_LISTED]) + more

    @cached_property
    def _flaws(self) -> pd.DataFrame:
        reported = self.frame.notna()
        is_gap = ~reported & reported.cummax() & reported[::-1].cummax()[::-1]
        has_recent_gap = is_gap.tail(RECENT_WEEKS).any()
        return pd.DataFrame(
            {
                "newest week missing": ~reported.iloc[-1] & ~self.is_silent(),
                "long silent": self.is_silent(),
                "newest week very low": reported.iloc[-1] & self.frame.apply(is_last_too_low),
                "short history": reported.sum() < SHORT_WEEKS,
                "recent gaps": has_recent_gap,
                "older gaps": is_gap.any() & ~has_recent_gap,
            }
        )


def trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """From the first week with a report to the last, and only the places that have one."""
    reported = frame.notna().to_numpy()
    weeks = np.flatnonzero(reported.any(axis=1))
    rows = slice(weeks[0], weeks[-1] + 1) if len(weeks) else slice(0)
    return frame.iloc[rows, reported.any(axis=0)]


def weeks_after(week: Day, steps: int | pd.Series) -> Day:
    is_dated = isinstance(week, pd.Timestamp | pd.DatetimeIndex)
    return week + (pd.Timedelta(days=WEEK) * steps if is_dated else steps)


def week_label(week: Day) -> str:
    return f"{week:%Y-%m-%d}" if isinstance(week, pd.Timestamp) else f"week {week}"
