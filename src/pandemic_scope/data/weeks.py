"""Epidemiological weeks: ISO's start on Monday, and the CDC's on Sunday."""

from typing import Literal

import pandas as pd
from epiweeks import Week

from pandemic_scope.data.table import Table

Calendar = Literal["iso", "cdc"]


def weeks_from_numbers(table: Table, year: str, week: str, calendar: Calendar) -> pd.DataFrame:
    """The ``year``, ``week`` and ``start`` date of each row."""
    numbers = table.numbers([year, week], counts=[year, week])
    table.refuse(
        year, ~numbers[year].between(1900, 2200) | (numbers[year] % 1 > 0), "is not a year"
    )
    table.refuse(
        week, ~numbers[week].between(1, 53) | (numbers[week] % 1 > 0), "is not a week from 1 to 53"
    )
    weeks, starts = numbers.astype(int).set_axis(["year", "week"], axis=1), {}
    for line, its_year, its_week in weeks.drop_duplicates().itertuples():
        try:
            starts[its_year, its_week] = Week(its_year, its_week, calendar).startdate()
        except ValueError:
            other = "cdc" if calendar == "iso" else "iso"
            table.fail(
                week,
                line,
                f"is not a week of {its_year} in the {calendar.upper()} calendar: try --calendar"
                f" {other}",
            )
    return weeks.assign(
        start=pd.to_datetime(
            [starts[key] for key in zip(weeks["year"], weeks["week"], strict=True)]
        )
    )


def weeks_from_dates(dates: pd.Series, calendar: Calendar) -> pd.DataFrame:
    found = {date: Week.fromdate(date.date(), calendar) for date in dates.drop_duplicates()}
    rows = [
        (found[date].year, found[date].week, pd.Timestamp(found[date].startdate()))
        for date in dates
    ]
    return pd.DataFrame(rows, dates.index, ["year", "week", "start"])


def middles(starts: pd.Series) -> pd.Series:
    """A week belongs to the month and the year of its fourth day."""
    return starts + pd.Timedelta(days=3)
