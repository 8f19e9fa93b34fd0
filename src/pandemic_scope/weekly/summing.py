"""From reports by day or by week, as new counts or running totals, to one value a week."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.data.messages import Messages
from pandemic_scope.data.periods import day_numbers, period_of
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.history import WEEK

WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
_MONDAY, _SATURDAY, _SUNDAY = 0, 5, 6
_WEEKDAY_OF_DAY_0 = 3  # 1970 began on a Thursday
_USUAL_WEEKS = 9


@dataclass(frozen=True)
class Weeks:
    """A grid of whole weeks, in days since 1970 or in the file's own day numbers."""

    first_end: int
    count: int
    is_daily: bool
    is_dated: bool

    @property
    def index(self) -> pd.Index:
        ends = self.first_end + WEEK * np.arange(self.count)
        if self.is_dated:
            return pd.DatetimeIndex(ends.astype("datetime64[D]").astype("datetime64[s]"))
        return pd.Index(-(-ends // WEEK))

    @property
    def rows(self) -> int:
        return self.count * WEEK if self.is_daily else self.count

    def positions(self, days: pd.Series) -> np.ndarray:
        """Each day's row in the grid. A weekly report that a holiday moved goes to the nearest."""
        since = day_numbers(days) - self.first_end
        return since + WEEK - 1 if self.is_daily else np.round(since / WEEK).astype(int)

    def weekly(self, grid: np.ndarray, is_cumulative: bool) -> np.ndarray:
        """New counts by week and place, from reports by row and place."""
        if not self.is_daily:
            return np.diff(grid, axis=0, prepend=np.nan) if is_cumulative else grid.copy()
        if is_cumulative:
            return np.diff(_at_week_ends(grid), axis=0, prepend=np.nan)
        days = grid.reshape(self.count, WEEK, -1)
        return np.where(_is_whole(~np.isnan(days)), np.nansum(days, axis=1), np.nan)


def _at_week_ends(totals: np.ndarray) -> np.ndarray:
    """Between two reports that are at most a week apart, a total is taken to rise evenly."""
    values = pd.DataFrame(totals)
    days = pd.DataFrame(np.where(np.isnan(totals), np.nan, np.arange(len(totals))[:, None]))
    is_close = days.bfill() - days.ffill() <= WEEK
    return values.interpolate().where(is_close).to_numpy()[WEEK - 1 :: WEEK]


def _is_whole(is_reported: np.ndarray) -> np.ndarray:
    """Whether a place reported on as many days as it lately has. Some never report at weekends."""
    reports = pd.DataFrame(is_reported.sum(axis=1)).replace(0, np.nan)
    usual = reports.shift().rolling(_USUAL_WEEKS, min_periods=1).median()
    # A place's first week has only the next one to go by.
    usual = usual.fillna(reports.shift(-1)).fillna(WEEK)
    return (reports >= usual).to_numpy()


def weekday_number(name: str) -> int:
    found = [n for n, day in enumerate(WEEKDAYS) if day.casefold().startswith(name.casefold())]
    if len(found) != 1:
        raise UserError(f"--week-ends {name}: give a day of the week, such as Saturday")
    return found[0]


def weeks_for(days: pd.Series, week_ends: str | None, files: str, messages: Messages) -> Weeks:
    """The grid for these reports. ``week_ends`` applies only if they are daily."""
    asked = None if week_ends is None else weekday_number(week_ends)
    is_dated = days.dtype.kind == "M"
    numbers = np.sort(day_numbers(days.drop_duplicates()))
    steps, period = np.diff(numbers), period_of(pd.Index(numbers))
    first, last = int(numbers[0]), int(numbers[-1])
    usual = int(np.bincount(numbers % WEEK).argmax())
    is_weekly = period == "weekly" or (steps % WEEK == 0).all()
    if not is_weekly and (period == "monthly" or np.mean(steps <= 3) < 0.5):
        raise UserError(f"{files} has {period} reports, and a forecast needs daily or weekly ones")
    if is_weekly:
        if len(steps) > 3 and steps.min() > WEEK:
            raise UserError(f"{files} has no two weeks in a row: a forecast needs weekly reports")
        if moved := int((numbers % WEEK != usual).sum()):
            messages.note(f"{moved} dates are off the usual weekday, and went to the nearest week")
        first_end = first + (usual - first + 3) % WEEK - 3
        return Weeks(first_end, round((last - first_end) / WEEK) + 1, False, is_dated)

    if period == "irregular":
        messages.warn(f"{files} does not have a report every day, so its weekly counts are rough")
    end = last  # numbered days are summed back from the last
    if is_dated:
        starts_on, ends_on = ((day + _WEEKDAY_OF_DAY_0) % WEEK for day in (first, last))
        is_iso = (starts_on, ends_on) == (_MONDAY, _SUNDAY)
        end = (asked if asked is not None else _SUNDAY if is_iso else _SATURDAY) - _WEEKDAY_OF_DAY_0
    first_end = first + (end - first) % WEEK
    return Weeks(first_end, -(-(last - first_end) // WEEK) + 1, True, is_dated)
