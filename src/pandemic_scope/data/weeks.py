"""Epidemiological weeks: ISO's start on Monday, and the CDC's on Sunday."""

import re
from typing import Literal, get_args

import numpy as np
import pandas as pd
from epiweeks import Week, Year

from pandemic_scope.data import spelling
from pandemic_scope.data.table import Table, column_key

Calendar = Literal["iso", "cdc"]

_WORD = r"(?:w|wk|week|ew|epi ?week|epi-week|mmwr ?week|cw|kw|s|se|sem|semana|semaine|woche)"
_YEAR, _NUMBER, _GAP = r"(?P<year>(?:19|20|21)\d\d)", r"(?P<week>\d\d?)", r"[-/_ ,.:]*"
# 2030-W02, 2030w2, 2030-W02-1, EW02 2030, Week 2 of 2030
_MARKED = [
    rf"^{_YEAR}{_GAP}{_WORD}{_GAP}{_NUMBER}(?:-[1-7])?$",
    rf"^{_WORD}{_GAP}{_NUMBER}(?:[-/_ ,.]+| of ){_YEAR}$",
]
# 203002, 2030-02 and 02/2030, which could also be months
_BARE = [rf"^{_YEAR}(?:[-/_ .]|(?=\d\d)){_NUMBER}(?:\.0+)?$", rf"^{_NUMBER}[-/_ .]{_YEAR}$"]


def split_labels(text: pd.Series, bare: bool = True) -> pd.DataFrame:
    """The ``year`` and ``week`` in each label, or NaN. ``bare`` allows labels with no W in them."""
    found = pd.DataFrame(np.nan, text.index, ["year", "week"])
    for pattern in _MARKED + _BARE if bare else _MARKED:
        found = found.fillna(text.str.extract(pattern, flags=re.IGNORECASE).astype(float))
    return found


def calendar_named(table: Table, column: str) -> Calendar | None:
    """The calendar that a column's header, or its first label, speaks of."""
    header = column_key(table.headers.get(column, column)).replace("_", "")
    if "iso" in header:
        return "iso"
    if re.search("mmwr|cdc|epiw", header) or re.search(
        "(?i)ew|epi|mmwr", table.cells[column].iloc[0]
    ):
        return "cdc"
    return None


def weeks_from_labels(
    table: Table, column: str, calendar: Calendar | None = None
) -> tuple[pd.DataFrame, Calendar]:
    """The ``year``, ``week`` and ``start`` of each row, and the calendar that they are in."""
    codes, text = table.distinct(column)
    labels = split_labels(text)
    table.refuse(column, ~labels["week"].between(1, 53), "is not a week, such as 2030-W02")
    weeks = labels.astype(np.int16).iloc[codes].set_axis(table.cells.index)
    return _dated(table, column, weeks, calendar)


def weeks_from_columns(
    table: Table, year: str, week: str, calendar: Calendar | None = None
) -> tuple[pd.DataFrame, Calendar]:
    """The same, from a column of years and one of week numbers, which may be written as W02."""
    years = table.numbers([year], counts=[year])[year]
    table.refuse(year, ~years.between(1900, 2200) | (years % 1 > 0), "is not a year")
    codes, text = table.distinct(week)
    text = text.str.lower().str.replace(rf"^{_WORD}{_GAP}(\d)", r"\1", regex=True)
    numbers = spelling.to_number(text.str.replace(",", "."), ".")
    table.refuse(week, ~numbers.isin(range(1, 54)), "is not a week from 1 to 53")
    weeks = pd.DataFrame({"year": years, "week": numbers.to_numpy()[codes]}).astype(np.int16)
    return _dated(table, week, weeks, calendar)


def weeks_from_dates(dates: pd.Series, calendar: Calendar) -> pd.DataFrame:
    codes, distinct = pd.factorize(dates)
    weeks = [Week.fromdate(date.date(), calendar) for date in distinct]
    rows = [(week.year, week.week, pd.Timestamp(week.startdate())) for week in weeks]
    return pd.DataFrame(rows, columns=["year", "week", "start"]).iloc[codes].set_axis(dates.index)


def middles(starts: pd.Series) -> pd.Series:
    """A week belongs to the month and the year of its fourth day."""
    return starts + pd.Timedelta(days=3)


def _dated(
    table: Table, column: str, written: pd.DataFrame, given: Calendar | None
) -> tuple[pd.DataFrame, Calendar]:
    usual = given or calendar_named(table, column) or "iso"
    weeks = written.assign(year=written["year"] + _years_off_by_order(written))
    long_years = weeks["year"][weeks["week"] == 53].unique()
    calendar = _calendar_that_fits(table, column, weeks, usual, given is not None)
    # What is left is 1 January under its own year, in the last week of the year before.
    short_years = [year for year in long_years if not _has_53(year, calendar)]
    weeks.loc[(weeks["week"] == 53) & weeks["year"].isin(short_years), "year"] -= 1

    if (is_moved := weeks["year"] != written["year"]).any():
        line = is_moved.idxmax()
        table.messages.note(
            f"{table.path} gives calendar years with its week numbers: on line {line}, week"
            f" {weeks.at[line, 'week']} under {written.at[line, 'year']} is that of"
            f" {weeks.at[line, 'year']}"
        )
    _warn_of_seasons(table, weeks)
    years = range(weeks["year"].min(), weeks["year"].max() + 1)
    first_days = np.array([Year(year, calendar).startdate() for year in years], "datetime64[s]")
    weeks = weeks.astype(int)
    offsets = (weeks["week"].to_numpy() - 1) * np.timedelta64(7, "D")
    return weeks.assign(start=first_days[weeks["year"] - years.start] + offsets), calendar


def _warn_of_seasons(table: Table, weeks: pd.DataFrame) -> None:
    """A season's weeks are sometimes all written under the year in which it starts."""
    is_new_year = (weeks["week"] == 1) & (weeks["week"].shift() >= 52)
    years_on = weeks["year"].diff()[is_new_year]
    is_in_order = weeks["week"].diff().isin([0, 1]).mean() > 0.5
    if weeks["week"].iloc[0] > 26 and is_in_order and len(years_on) and (years_on == 0).all():
        table.messages.warn(
            f"{table.path}, line {is_new_year.idxmax()}: week 1 follows the last week of the same"
            " year, and was read as that year's first. If the year is a season's, write each"
            " week's own"
        )


def _calendar_that_fits(
    table: Table, column: str, weeks: pd.DataFrame, usual: Calendar, is_fixed: bool
) -> Calendar:
    """The calendars give a 53rd week to different years."""
    years = weeks["year"][weeks["week"] == 53].drop_duplicates()
    calendars = sorted(get_args(Calendar), key=lambda calendar: calendar != usual)
    fitting = [
        calendar for calendar in calendars if all(_has_53(year, calendar) for year in years)
    ] or [
        calendar
        for calendar in calendars
        if all(_has_53(year, calendar) or _has_53(year - 1, calendar) for year in years)
    ]
    if usual in fitting:
        return usual
    line, year = next((line, year) for line, year in years.items() if not _has_53(year, usual))
    problem = f"is not a week of {year} in the {usual.upper()} calendar"
    if not fitting:
        table.fail(column, line, f"{problem}, and the other calendar does not fit the file either")
    if is_fixed:
        table.fail(column, line, f"{problem}: try --calendar {fitting[0]}")
    table.messages.note(
        f"{table.path} has a week 53 in {year}, so it was read in {fitting[0].upper()} weeks"
    )
    return fitting[0]


def _has_53(year: int, calendar: Calendar) -> bool:
    return bool(Year(int(year), calendar).totalweeks() == 53)


def _years_off_by_order(weeks: pd.DataFrame) -> np.ndarray:
    """What to add to each year, where a week that spans New Year stands under the other year.

    The rows round it give it away: 2033-51, 2034-52, 2034-01, or 2031-52, 2031-01, 2032-02.
    """
    keys = weeks["year"].to_numpy(np.int32) * 100 + weeks["week"].to_numpy()
    is_first = np.diff(keys, prepend=0) != 0
    runs = keys[is_first]
    direction = 1 if np.sum(np.diff(runs) == 1) >= np.sum(np.diff(runs) == -1) else -1
    runs = runs[::direction]
    if np.sum(np.diff(runs) == 1) < (len(runs) - 1) / 2:  # the rows are in no order of time
        return np.zeros(len(keys), np.int16)
    before, after = np.r_[0, runs[:-1]], np.r_[runs[1:], 0]
    year, week = runs - runs % 100, runs % 100
    is_late = (week >= 52) & (after == year + 1) & ((before == runs - 101) | (before == 0))
    is_early = (week == 1) & np.isin(before - year, [52, 53]) & ~np.r_[False, is_late[:-1]]
    is_early &= (after == year + 102) | (after == 0)
    shifts = is_early.astype(np.int16) - is_late
    return shifts[::direction][np.cumsum(is_first) - 1]
