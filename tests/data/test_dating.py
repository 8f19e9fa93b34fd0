import pandas as pd
import pytest
from epiweeks import Week

from pandemic_scope.data.dating import ANY_DATE, DATE_PARTS, row_dates, weeks_of, without_footer
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.periods import days_covered, missing_reports, period_of
from pandemic_scope.data.table import Layout, read_table
from pandemic_scope.errors import UserError

SUNDAYS = pd.date_range("2020-12-13", periods=7, freq="7D", unit="s")  # round ISO 2020-W53
WEEKS = SUNDAYS.isocalendar()


def table_of(hints=None, **columns):
    layout = Layout([ANY_DATE], optional=[*DATE_PARTS, "cases"])
    frame = pd.DataFrame({name: list(values) for name, values in columns.items()})
    return read_table(frame, layout, hints=hints)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("date", "{y}-W{w:02}"),
        ("date", "{y}W{w}"),
        ("date", "{y}-W{w:02}-1"),
        ("date", "Week {w}, {y}"),
        ("date", "KW {w:02}/{y}"),
        ("date", "{y}{w:02}"),
        ("week", "{y} week {w}"),
        ("week", "{w:02}/{y}"),
        ("year_week", "{y}-{w:02}"),
        ("YearWeekISO", "{y}-w{w:02}"),
    ],
)
def test_week_labels_end_on_the_weeks_last_day(header, spelling):
    labels = [spelling.format(y=y, w=w) for y, w in zip(WEEKS["year"], WEEKS["week"], strict=True)]
    assert row_dates(table_of(**{header: labels})).tolist() == SUNDAYS.tolist()


@pytest.mark.parametrize(
    "columns",
    [
        {"year": WEEKS["year"], "week": WEEKS["week"]},
        {"iso_year": WEEKS["year"], "iso_week": "W" + WEEKS["week"].astype(str)},
        {"week_start": SUNDAYS - pd.Timedelta(days=6)},
        {"week_ending": SUNDAYS},
        {"week": SUNDAYS.to_period("W")},
        {"year": SUNDAYS.year, "month": SUNDAYS.month, "day": SUNDAYS.day},
    ],
    ids=lambda columns: "+".join(columns),
)
def test_other_ways_to_give_a_week(columns):
    assert row_dates(table_of(**columns)).tolist() == SUNDAYS.tolist()


@pytest.mark.parametrize("spelling", ["%Y-%m", "%Y%m", "%b %Y", "%B %Y", "%m/%Y", "%b-%y"])
def test_months_end_on_their_last_day(spelling):
    ends = pd.date_range("2019-11-30", periods=5, freq="ME")
    assert row_dates(table_of(month=ends.strftime(spelling))).tolist() == ends.tolist()


def test_the_first_of_each_month_is_not_taken_for_twelve_days():
    firsts = pd.date_range("2019-01-01", periods=24, freq="MS")
    assert row_dates(table_of(date=firsts.strftime("%d/%m/%Y"))).tolist() == firsts.tolist()
    one_year = table_of(Hints(), date=firsts[:12].strftime("%d/%m/%Y"))
    row_dates(one_year)
    assert "--date-order" in one_year.messages.warnings[0]


def test_a_week_53_shows_the_calendar():
    table = table_of(year=[2014, 2014, 2015], week=[52, 53, 1])
    weeks, calendar = weeks_of(table)
    assert calendar == "cdc"
    assert weeks["start"].iloc[1].date() == Week(2014, 53, "cdc").startdate()
    with pytest.raises(UserError, match="try --calendar cdc"):
        weeks_of(table, "iso")
    assert weeks_of(table_of(epiweek=[202101, 202102]))[1] == "cdc"


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("weekday", range(7))
def test_calendar_years_beside_iso_weeks_are_put_right(weekday, step):
    days = (pd.date_range("2018-06-04", "2023-06-01", freq="7D") + pd.Timedelta(days=weekday))[
        ::step
    ]
    weeks, _ = weeks_of(table_of(year=days.year, week=days.isocalendar()["week"]))
    assert weeks["start"].tolist() == (days - pd.Timedelta(days=weekday)).tolist()


def test_no_year_is_changed_in_rows_that_are_out_of_order():
    years, numbers = [2031, 2033, 2033, 2034, 2030], [7, 52, 1, 2, 30]
    assert weeks_of(table_of(year=years, week=numbers))[0]["year"].tolist() == years


def test_a_date_with_a_short_year_is_not_taken_for_a_week():
    with pytest.raises(UserError, match="'200330' is not a date"):
        row_dates(table_of(date=[200330, 200331, 200401]))


def test_a_season_that_runs_past_new_year_needs_its_years():
    numbers = [50, 51, 52, 1, 2]
    with pytest.raises(UserError, match=r"line 5.*starts a new year"):
        row_dates(table_of(week=numbers))
    one_year = table_of(year=[2031] * 5, week=numbers)
    row_dates(one_year)
    assert "If the year is a season's" in one_year.messages.warnings[0]


def test_no_calendar_is_advised_if_none_fits():
    with pytest.raises(UserError, match="not a week of 2018") as refusal:
        weeks_of(table_of(year=[2018, 2018], week=[52, 53]))
    assert "--calendar" not in str(refusal.value)


def test_a_mapped_column_is_named_by_its_own_header():
    table = table_of(Hints(columns={"date": "Semana"}), Semana=["2030-W01", "2030-W02", "soon"])
    with pytest.raises(UserError, match="line 4, column Semana: 'soon' is not a week"):
        row_dates(table)


def test_a_total_and_a_footnote_under_the_table_are_left_out():
    dates = ["2021-03-01", "2021-03-02", "Total", "Source: the ministry, 2021"]
    table = without_footer(table_of(date=dates, cases=["1", "2", "3", ""]))
    assert table.cells["cases"].tolist() == ["1", "2"]
    assert "line 4" in table.messages.notes[0]


@pytest.mark.parametrize(
    ("steps", "period", "missing"),
    [
        ([1, 1, 1, 1, 3] * 3, "daily", 6),
        ([7, 7, 14, 7, 6, 8, 7, 7], "weekly", 1),
        ([31, 28, 31, 61, 30], "monthly", 1),
        ([3, 4, 2, 5, 1], "irregular", 0),
        ([14] * 5, "irregular", 0),
        ([1] * 30 + [7] * 5, "irregular", 0),
    ],
)
def test_the_period_is_told_from_the_steps(steps, period, missing):
    days = pd.Index([0, *pd.Series(steps).cumsum()])
    assert (period_of(days), missing_reports(days, period)) == (period, missing)


def test_a_report_covers_its_own_period_only():
    assert days_covered(pd.Index([7, 14, 28, 36]), "weekly").tolist() == [7, 7, 7, 8]
    ends = pd.DatetimeIndex(["2021-02-28", "2021-03-31", "2021-06-30"])
    assert days_covered(ends, "monthly").tolist() == [28, 31, 30]
