"""Days as users give them: dates, or plain numbers in a file that has no dates."""

from typing import Any

import pandas as pd

from pandemic_scope.data import spelling
from pandemic_scope.errors import UserError

Day = Any  # a pd.Timestamp or an int

MAX_DAYS = 20_000
DATE_ALIASES = dict.fromkeys(
    ["date_rep", "date_reported", "report_date", "observation_date", "data", "datum", "fecha"],
    "date",
)


def after(day: Day, days: int) -> Day:
    return day + (pd.Timedelta(days=days) if isinstance(day, pd.Timestamp) else days)


def between(first: Day, last: Day) -> int:
    return (last - first).days if isinstance(first, pd.Timestamp) else int(last - first)


def every_day(first: Day, last: Day) -> pd.Index:
    if isinstance(first, pd.Timestamp):
        return pd.date_range(first, last, unit="s", name="date")
    return pd.RangeIndex(first, last + 1, name="day")


def label(day: Day) -> str | int:
    """For JSON and tables."""
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else int(day)


def in_words(day: Day) -> str:
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"day {day}"


def parse_day(text: object, days: pd.Index, flag: str) -> Day:
    """A flag's value, as the kind of day that the file has."""
    text = str(text).strip()
    if not isinstance(days, pd.DatetimeIndex):
        if not text.removeprefix("-").isdecimal():
            raise UserError(f"{flag} {text}: the file numbers its days, so give a day's number")
        return int(text)
    readings = {read[0] for read in spelling.date_readings(pd.Series([text])) if read.notna().all()}
    if len(readings) != 1:
        raise UserError(f"{flag} {text}: write the date as YYYY-MM-DD")
    return readings.pop()
