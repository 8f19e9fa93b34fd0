"""When each row of a table is from: a date, a day's number, a week or a month."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from pandemic_scope.data import spelling, weeks
from pandemic_scope.data.days import MAX_DAYS
from pandemic_scope.data.periods import period_of
from pandemic_scope.data.table import Table, column_key
from pandemic_scope.data.totals import is_total_name
from pandemic_scope.data.weeks import Calendar

_DATES = """date day week_end week_ending week_end_date week_ending_date target_end_date end_date
    date_end period_end submission_date reporting_date date_of_report time_value meldedatum jour
    dates week_start week_starting week_start_date week_beginning week_commencing start_date
    date_start period_start""".split()  # noqa: SIM905
_WEEKS = """week year_week iso_week iso_year_week year_week_iso epi_week mmwr_week week_number
    meldewoche""".split()  # noqa: SIM905
_MONTHS = ["month", "year_month"]
_YEARS = ["year", "iso_year", "epi_year", "mmwr_year", "meldejahr"]

# For a Layout: the entry to require, and the other columns to keep. Its aliases are DATE_ALIASES.
ANY_DATE = "|".join(["date", "day", "week", *_DATES[2:], *_WEEKS[1:], *_MONTHS])
DATE_PARTS = _YEARS

_WHOLE_NUMBER = r"-?\d{1,4}(?:[.,]0+)?"
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_RANGE = re.compile(r"^\d{4}-\d\d-\d\d\s*(?:/|-|\u2013|to)\s*(\d{4}-\d\d-\d\d)$")
_LONGEST_FOOTER = 20

Spelling = Literal["dates", "day numbers", "weeks", "week numbers", "months", "ranges"]


def date_column(table: Table) -> str:
    names = [*_DATES, *_WEEKS, *_MONTHS]
    if "day" in table.cells and table.cells["day"].iloc[0].isalpha():  # Monday, beside a date
        names.append(names.pop(names.index("day")))
    return table.first_of(names) or "date"


def date_spelling(table: Table, column: str | None = None) -> Spelling:
    """Judged by most of the cells, so that a wrong one is refused as what it should have been."""
    column = column or date_column(table)
    text = table.distinct(column)[1].head(1000)
    header = f"{column} {column_key(table.headers.get(column, column))}"
    says_week, says_month = bool(re.search("week|woche|seman|semain", header)), "month" in header
    if text.str.fullmatch(_RANGE).mean() > 0.5:
        return "ranges"
    if weeks.split_labels(text, bare=False)["week"].notna().mean() > 0.5:
        return "weeks"
    bare = weeks.split_labels(text)
    if bare["week"].notna().mean() > 0.5:
        if says_week:
            return "weeks"
        if says_month or bare["week"].max() <= 12:
            return "months"
        # 200331 and then 200401 are days of 2020, and no weeks of 2003 and 2004.
        return "weeks" if bare["year"].nunique() == 1 or bare["week"].max() > 31 else "dates"
    if text.map(spelling.looks_like_date).mean() > 0.5 or text.str.fullmatch(r"\d{5}(\.0+)?").all():
        return "dates"
    if says_week:
        return "weeks" if table.first_of(_YEARS) else "week numbers"
    if says_month or text.str.fullmatch(r"(?i)[a-z]{3,9}\W*\d{4}|\d{4}\W*[a-z]{3,9}").all():
        return "months"
    return "day numbers" if text.str.fullmatch(_WHOLE_NUMBER).mean() > 0.5 else "dates"


def row_dates(
    table: Table, calendar: Calendar | None = None, column: str | None = None
) -> pd.Series:
    """Each row's day: for a week or a month, its last. Whole numbers, if the table has no dates."""
    column = column or date_column(table)
    spelled = date_spelling(table, column)
    if spelled == "week numbers":
        numbers = _whole_numbers(table, column, "is not a week's number")
        if numbers.iloc[0] > 1 and numbers.max() <= 53:
            is_new_year = (numbers == 1) & (numbers.shift() >= 52)
            table.refuse(column, is_new_year, "starts a new year: add a column of years")
        return 7 * numbers
    if spelled == "day numbers" and not {"year", "month"} <= set(table.cells):
        return _whole_numbers(table, column, "is not a day's number")
    if spelled == "day numbers":
        dates = _from_day_of_month(table, column)
    elif spelled == "weeks":
        dates = weeks_of(table, calendar, column)[0]["start"] + pd.Timedelta(days=6)
    elif spelled == "months":
        dates = _month_ends(_months(table, column))
    elif spelled == "ranges":
        codes, text = table.distinct(column)
        ends = pd.to_datetime(text.str.extract(_RANGE)[0], errors="coerce", format="%Y-%m-%d")
        table.refuse(column, ends.isna(), "is not a range of dates")
        dates = pd.Series(ends.to_numpy()[codes], table.cells.index)
    else:
        dates = table.dates(column)
        if re.search("start|begin|commenc", column_key(table.headers.get(column, column))):
            dates = period_ends(dates)
    dates = dates.astype("datetime64[s]")
    if (dates.max() - dates.min()).days > MAX_DAYS / 2:
        distance = (dates - dates.median()).dt.days.abs()
        if distance.max() > MAX_DAYS / 2:
            limit = f"the limit is {MAX_DAYS // 2:,} days from the middle date"
            table.fail(column, distance.idxmax(), f"is decades from the others: {limit}")
    return dates


def weeks_of(
    table: Table, calendar: Calendar | None = None, column: str | None = None
) -> tuple[pd.DataFrame, Calendar]:
    """The ``year``, ``week`` and ``start`` of each row, and their calendar.

    With none given, it is the one that the header names or that has the file's 53rd weeks, or ISO.
    """
    column = column or date_column(table)
    if date_spelling(table, column) != "weeks":
        dates = row_dates(table, column=column)
        if dates.dtype.kind != "M":
            table.fail(column, dates.index[0], "has no year: give dates, or a column of years")
        return weeks.weeks_from_dates(dates, calendar or "iso"), calendar or "iso"
    if weeks.split_labels(table.distinct(column)[1])["week"].notna().mean() > 0.5:
        return weeks.weeks_from_labels(table, column, calendar)
    own_year = column.replace("week", "year")
    year = own_year if own_year in _YEARS and own_year in table.cells else table.first_of(_YEARS)
    return weeks.weeks_from_columns(table, year or "year", column, calendar)


def period_ends(starts: pd.Series) -> pd.Series:
    """The last day of each week or month, from its first. Other periods are left as they are."""
    period = period_of(starts)
    if period == "weekly":
        return starts + pd.Timedelta(days=6)
    return _month_ends(starts) if period == "monthly" and starts.dt.is_month_start.all() else starts


def without_footer(table: Table, column: str | None = None) -> Table:
    """Without the rows that have a word such as Total for a date, or the notes under the table."""
    column = column or date_column(table)
    codes, text = table.distinct(column)
    words = text[~text.str.contains(r"\d")]
    is_total = text.isin(words[words.map(is_total_name).astype(bool)]).to_numpy()[codes]
    is_footer = is_total.copy()
    for position in range(len(codes) - 1, max(len(codes) - _LONGEST_FOOTER, 0), -1):
        filled = [cell for cell in table.cells.iloc[position] if cell]
        is_note = len(filled) == 1 and re.search(r"[^\W\d]{3}.*\s", filled[0]) is not None
        is_undated = (table.cells.iloc[position].filter([column, *_YEARS]) == "").any()
        is_sum = is_undated and any(map(is_total_name, filled))
        if not (
            is_total[position] or is_sum or (is_note and not spelling.looks_like_value(filled[0]))
        ):
            break
        is_footer[position] = True
    if not is_footer.any() or is_footer.all():
        return table
    table.messages.note(
        f"{table.path}: {is_footer.sum()} row(s) of totals or notes have no date, and were left"
        f" out. The first is line {table.cells.index[is_footer.argmax()]}"
    )
    return table.only(~is_footer)


def _whole_numbers(table: Table, column: str, problem: str) -> pd.Series:
    codes, text = table.distinct(column)
    table.refuse(column, ~text.str.fullmatch(_WHOLE_NUMBER), problem)
    numbers = text.str.replace(",", ".").astype(float).astype(int)
    return pd.Series(numbers.to_numpy()[codes], table.cells.index)


def _months(table: Table, column: str) -> pd.Series:
    """The first day of each row's month: from 2030-02, Feb 2030, or a month beside a year."""
    codes, text = table.distinct(column)
    labels = weeks.split_labels(text)
    by_name = text.str.lower().str.extract(f"({'|'.join(_MONTH_NAMES)})")[0]
    month = labels["week"].fillna(by_name.map(lambda name: _MONTH_NAMES.index(name) + 1, "ignore"))
    month = month.fillna(text.str.extract(r"^(\d\d?)(?:\.0+)?$")[0].astype(float)).astype(float)
    table.refuse(column, ~month.between(1, 12), "is not a month")
    year = labels["year"].fillna(text.str.extract(r"(\d{4})")[0].astype(float))
    year = year.fillna(2000 + text.str.extract(r"^[A-Za-z]+-(\d\d)$")[0].astype(float))
    years = pd.Series(year.to_numpy()[codes], table.cells.index)
    if "year" in table.cells:
        years = years.fillna(table.numbers(["year"], counts=["year"])["year"])
    table.refuse(column, ~years.between(1800, 2200), "is a month with no year")
    since_1970 = (years.to_numpy(int) - 1970) * 12 + month.to_numpy(int)[codes] - 1
    return pd.Series(since_1970.astype("datetime64[M]").astype("datetime64[s]"), years.index)


def _month_ends(starts: pd.Series) -> pd.Series:
    following = starts.to_numpy().astype("datetime64[M]") + np.timedelta64(1, "M")
    return pd.Series(following.astype("datetime64[s]") - np.timedelta64(1, "D"), starts.index)


def _from_day_of_month(table: Table, column: str) -> pd.Series:
    days, months = _whole_numbers(table, column, "is not a day"), _months(table, "month")
    if days.max() > 31:  # days since the start, with the month beside them as a label
        return days
    dates = months + pd.to_timedelta(days - 1, unit="D")
    table.refuse(column, dates.dt.month != months.dt.month, "is not a day of its month")
    return dates
