"""Columns that are not what they seem, reports that are not daily, and line lists."""

import numpy as np
import pandas as pd
import pytest

from pandemic_scope import api
from pandemic_scope.errors import UserError

DAYS = pd.date_range("2031-06-01", periods=40, name="date")
NEW = pd.DataFrame(np.random.default_rng(0).poisson([90, 4], (40, 2)), DAYS, ["cases", "deaths"])
TOTAL = NEW.cumsum()


def last(cases):
    return cases.total.iloc[-1].tolist()


def test_a_plain_running_total_beside_new_counts_keeps_the_earlier_cases():
    rows = (TOTAL + 5000).set_axis(["Confirmed", "Deaths"], axis=1).join(NEW.add_prefix("New "))
    cases = api.read_cases(rows)
    assert (last(cases), cases.warnings) == ((NEW.sum() + 5000).tolist(), [])
    assert cases.new["cases"].tolist() == NEW["cases"].tolist()


@pytest.mark.parametrize("wrong", [NEW["cases"] // 2, TOTAL["cases"]], ids=["halved", "cumulative"])
def test_where_two_columns_disagree_the_total_is_taken_and_the_other_offered(wrong):
    rows = TOTAL.add_prefix("total_").assign(new_cases=wrong)
    cases = api.read_cases(rows)
    assert cases.new["cases"].tolist() == NEW["cases"].tolist()
    assert "give --column new_cases=new_cases" in cases.warnings[0]
    assert last(api.read_cases(rows, columns={"new_cases": "new_cases"}))[0] == wrong.sum()


def test_a_total_that_is_each_days_total_is_refused_with_a_flag_that_works():
    with pytest.raises(UserError, match=r"total_cases falls too often.*--counts daily"):
        api.read_cases(NEW.add_prefix("total_"))
    assert last(api.read_cases(NEW.add_prefix("total_"), counting="daily")) == NEW.sum().tolist()


def test_new_counts_that_never_fall_get_a_warning():
    assert "--column total_cases=new_cases" in api.read_cases(TOTAL.add_prefix("new_")).warnings[0]


def test_one_plain_column_may_be_daily_and_the_other_cumulative():
    assert last(api.read_cases(NEW.assign(deaths=TOTAL["deaths"]))) == NEW.sum().tolist()


def test_one_correction_does_not_make_a_short_running_total_daily():
    total = TOTAL[["cases"]].head(20).copy()
    total.iloc[10] = total.iloc[9] - 3
    with pytest.raises(UserError, match="could be daily or cumulative"):
        api.read_cases(total)


@pytest.mark.parametrize("ending", [[0], [0, 0, 0, 0, 0], [95], [1800, 1900]])
@pytest.mark.parametrize("prefix", ["total_", ""])
def test_last_rows_that_collapse_are_left_out(ending, prefix):
    total = TOTAL.copy()
    total.iloc[-len(ending) :] = np.array([ending, np.array(ending) // 30]).T
    cases = api.read_cases(total.add_prefix(prefix))
    assert last(cases) == TOTAL.iloc[-len(ending) - 1].tolist()
    assert len(cases.warnings) == 1
    assert "drops from" in cases.warnings[0]


def test_a_collapse_is_also_found_where_until_ends_the_counts():
    total = TOTAL.add_prefix("total_")
    total.iloc[20] = 5
    counts = api.read_cases(total).counts.until_flag("2031-06-21")
    assert counts.total.iloc[-1].tolist() == TOTAL.iloc[19].tolist()


def test_deaths_may_collapse_alone():
    total = TOTAL.add_prefix("total_")
    total.iloc[-1, 1] = 0
    cases = api.read_cases(total)
    np.testing.assert_equal(last(cases), [TOTAL["cases"].iloc[-1], np.nan])


def test_a_total_of_0_between_larger_ones_is_no_report():
    total = TOTAL.add_prefix("total_")
    total.iloc[20] = 0
    counts = api.read_cases(total).counts
    assert counts.new["cases"].max() == NEW["cases"].drop(DAYS[20:22]).max()
    assert counts.intervals("cases")["count"].sum() == NEW["cases"].sum()
    assert "line 22" in counts.warnings()[0]


def test_one_place_whose_last_row_is_0_keeps_its_total():
    rows = pd.concat({"Ash": TOTAL * 30, "Birch": TOTAL}, names=["region"]).add_prefix("total_")
    rows.iloc[-1] = 0
    cases = api.read_cases(rows, "World")
    assert last(cases) == (TOTAL.iloc[-1] * 30 + TOTAL.iloc[-2]).tolist()
    assert "keep their last total" in cases.warnings[0]


def test_a_last_count_far_below_the_rest_gets_a_warning():
    new = NEW.add_prefix("new_")
    new.iloc[-1] = 0
    assert "leave it out with --until" in api.read_cases(new).warnings[0]


@pytest.mark.parametrize("series", ["cases", "deaths"])
def test_either_series_may_stand_alone(series):
    counts = api.read_cases(NEW[[series]].add_prefix("new_")).counts.from_first_case()
    assert counts.total.iloc[-1].to_dict() == {series: NEW[series].sum()}


def test_a_missing_week_of_new_counts_is_not_taken_into_the_next():
    weekly = NEW.add_prefix("new_").resample("W").sum().iloc[:6]
    counts = api.read_cases(weekly.drop(weekly.index[3])).counts
    assert counts.intervals("cases")["days"].tolist() == [7] * 5
    assert "1 week(s) are missing before 2031-06-29" in counts.warnings()[0]
    with pytest.raises(UserError, match="these are weekly"):
        counts.complete()


def test_a_months_count_dated_on_the_first_is_that_months():
    months = pd.date_range("2031-01-01", periods=5, freq="MS")
    counts = api.read_cases(pd.DataFrame({"new_cases": [5, 9, 7, 8, 6]}, months)).counts
    intervals = counts.intervals("cases")
    assert counts.period == "monthly"
    assert intervals["start"].tolist() == months.tolist()
    assert intervals["days"].tolist() == [31, 28, 31, 30, 31]


def test_rolling_weekly_sums_are_not_added_up_as_days():
    with pytest.raises(UserError, match="weekly_cases sums over longer"):
        api.read_cases(NEW.rolling(7, 1).sum().add_prefix("weekly_"))


LINE_LIST = """case_id,onset_date,death_date,country
1,2031-08-01,,Varn
2,2031-08-01,2031-08-09,Varn
3,2031-08-04,,Varn
4,,2031-08-05,Varn
"""


@pytest.mark.parametrize("columns", [{}, {"date": "onset_date"}])
def test_a_line_list_is_counted_by_day(columns, saved):
    cases = api.read_cases(saved(LINE_LIST), columns=columns)
    assert cases.new["cases"].tolist() == [2, 0, 0, 1, 0, 0, 0, 0, 0]
    assert last(cases) == [3, 2]
    undated, late = cases.warnings
    assert "1 of 4 cases have no onset_date" in undated
    assert "--until 2031-08-04" in late


@pytest.mark.parametrize(
    "content",
    [
        "ID,Sex,Date of onset,Outcome,Date of outcome\n1,f,1 May 2031,Death,2 May 2031\n"
        "2,m,2 May 2031,Recover,9 May 2031\n3,m,2 May 2031,,\n",
        "patient_id,date_confirmed,died\n1,2031-05-01,yes\n2,2031-05-02,no\n3,2031-05-02,no\n",
        "case_no,report_date,death\n1,2031-05-01,1\n2,2031-05-02,0\n3,2031-05-02,0\n",
    ],
)
def test_deaths_may_be_given_as_an_outcome(content, saved):
    assert last(api.read_cases(saved(content))) == [3, 1]


def test_rows_are_not_counted_where_a_column_may_be_the_count(saved):
    rows = "id,date,Kreis,Anzahl\n1,2031-05-01,a,7\n2,2031-05-02,a,9\n3,2031-05-02,b,4\n"
    with pytest.raises(UserError, match=r"--column new_cases=HEADER.*--counts rows"):
        api.read_cases(saved(rows))
    assert last(api.read_cases(saved(rows), counting="rows")) == [3]


def test_a_named_column_that_is_there_is_never_called_absent(saved):
    with pytest.raises(UserError, match="has no column new_cases") as refusal:
        api.read_cases(saved("Tag,Ort\n2031-05-01,a\n"), columns={"date": "Tag"})
    assert "no column Tag" not in str(refusal.value)


def test_a_column_of_ones_is_a_line_lists(saved):
    rows = "date,cases,sex\n2031-05-01,1,m\n2031-05-01,1,m\n2031-05-02,1,f\n"
    assert last(api.read_cases(saved(rows))) == [3]


def test_a_table_by_age_with_an_unknown_count_is_no_line_list():
    rows = pd.DataFrame({"id": range(80), "date": DAYS.repeat(2), "age": [1, 2] * 40, "Anzahl": 7})
    with pytest.raises(UserError, match="has no column new_cases"):
        api.read_cases(rows)


def test_a_blank_cell_in_a_short_daily_table_is_a_gap():
    cases = api.read_cases(pd.DataFrame({"day": [1, 2, 3], "new_cases": [1, None, 3]}))
    assert cases.period == "daily"
    assert "an empty cell" in cases.warnings[0]


def test_a_patient_who_is_listed_twice_gets_a_warning(saved):
    cases = api.read_cases(saved(LINE_LIST.replace("\n3,", "\n1,")))
    assert "repeat a case_id, and each was counted. The first is line 4" in cases.warnings[0]
