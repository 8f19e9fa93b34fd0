"""Every layout of one set of counts must read as those counts."""

import numpy as np
import pandas as pd
import pytest

from made_up_hub import DAY, TARGET, WEEKS, final_counts, long_form, time_series
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError
from pandemic_scope.weekly.reader import read_weekly

COUNTS = final_counts().astype(float)
LONG = long_form(final_counts()).set_axis(["date", "location", "value"], axis=1)


@pytest.fixture
def read(saved):
    def run(*frames, target=None, as_of=None, week_ends=None, **hints):
        paths = [saved(one.to_csv(index=False), f"{n}.csv") for n, one in enumerate(frames)]
        run.messages = Messages()
        day = as_of and pd.Timestamp(as_of)
        return read_weekly(paths, target, day, week_ends, Hints(**hints), run.messages)

    return run


def assert_reads_as(found, expected):
    [counts] = found
    assert list(counts.frame.columns) == list(expected.columns)
    assert list(counts.frame.index) == list(expected.index)
    np.testing.assert_allclose(counts.frame, expected)


def by_day(counts=COUNTS):
    """Each week's count, on its Tuesday and Friday."""
    days = pd.DataFrame(0.0, pd.date_range(WEEKS[0] - 6 * DAY, WEEKS[-1]), counts.columns)
    days.loc[WEEKS - 4 * DAY] = counts.to_numpy() // 2
    days.loc[WEEKS - DAY] = counts.to_numpy() - counts.to_numpy() // 2
    return days


def as_long(frame, header):
    return long_form(frame).set_axis(["date", "state", header], axis=1)


LAYOUTS = {
    "long": LONG,
    "shuffled": LONG.sample(frac=1, random_state=0),
    "repeated rows": pd.concat([LONG, LONG.tail(9)]),
    "unknown headers": LONG.set_axis(["Stichtag", "location", "Aufnahmen"], axis=1),
    "coded places": LONG.rename(columns={"location": "trust_id"}),
    "other columns": LONG.assign(population=5000, weekly_rate=LONG["value"] / 7, source="x"),
    "week starts": LONG.assign(date=LONG["date"] - 6 * DAY).rename(columns={"date": "week_start"}),
    "places across": COUNTS.rename_axis("date").reset_index(),
    "dates across": COUNTS.set_axis(WEEKS.astype(str)).T.rename_axis("region").reset_index(),
    "daily": as_long(by_day(), "admissions"),
    "weekdays only": as_long(by_day().loc[lambda days: days.index.day_of_week < 5], "admissions"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_as_the_same_weeks(read, layout):
    found = read(LAYOUTS[layout])
    assert_reads_as(found, COUNTS)
    assert found[0].totals == ["US"]
    assert not read.messages.warnings


@pytest.mark.parametrize("header", ["cumulative_cases", "total_cases", "cases"])
def test_running_totals_are_differenced(read, header):
    assert_reads_as(read(as_long(COUNTS.cumsum(), header)), COUNTS.iloc[1:])
    assert_reads_as(read(as_long(by_day().cumsum(), header)), COUNTS.iloc[1:])


def test_a_running_total_is_bridged_over_a_few_days_but_not_over_weeks(read):
    days = pd.date_range(WEEKS[0], WEEKS[9])
    totals = pd.DataFrame({"date": days, "total_cases": 10 * np.arange(len(days))})
    is_reported = (days != WEEKS[2]) & ((days < WEEKS[5] - 4 * DAY) | (days > WEEKS[5] + 4 * DAY))
    [counts] = read(totals[is_reported])
    assert counts.target == "new_cases"
    np.testing.assert_array_equal(counts.frame["all"], [70] * 4 + [np.nan] * 2 + [70] * 3)


def test_neither_a_rising_wave_nor_the_word_total_makes_a_running_total(read):
    assert_reads_as(read(as_long(COUNTS, "total_admissions")), COUNTS)
    rising = pd.DataFrame(np.random.default_rng(0).integers(1, 50, (6, 40)).cumsum(0), WEEKS[:6])
    rising.columns = [f"p{n:02}" for n in range(40)]
    assert_reads_as(read(as_long(rising, "cases")), rising)


def test_part_of_a_week_is_never_taken_for_a_whole_one(read):
    days = by_day().iloc[2:-3]
    days.loc[WEEKS[20] - 4 * DAY, "01"] = np.nan
    expected = COUNTS.iloc[1:-1].copy()
    expected.loc[WEEKS[20], "01"] = np.nan
    assert_reads_as(read(as_long(days, "cases")), expected)
    assert "--week-ends Wednesday" in read.messages.notes[-1]
    [counts] = read(as_long(days, "cases"), week_ends="wed")
    assert counts.last_week == days.index[-1]
    assert counts.frame["06"].iloc[-1] == days["06"].tail(7).sum()


def test_rates_one_place_and_numbered_weeks(read):
    rates = pd.DataFrame({"week": range(1, 31), "rate": np.resize([1.234, 2.345, 0.5], 30)})
    assert_reads_as(read(rates), rates.set_index("week").set_axis(["all"], axis=1))


def test_several_files_join_and_several_targets_stay_apart(read):
    assert_reads_as(read(LONG.head(100), LONG.iloc[80:]), COUNTS)
    both = pd.concat([LONG.assign(target="flu"), LONG.assign(target="rsv", value=1)])
    assert [counts.target for counts in read(both)] == ["flu", "rsv"]
    assert_reads_as(read(both, target="flu"), COUNTS)
    columns = LONG.rename(columns={"value": "deaths"}).assign(cases=1)
    assert read(columns)[0].target == "cases"
    assert_reads_as(read(columns, target="deaths"), COUNTS)
    assert read(LONG, target="flu admissions")[0].target == "flu admissions"


def test_provinces_are_summed_and_counties_keep_their_states(read):
    rows = LONG[LONG["location"] != "US"]
    provinces = rows["location"].replace("01", "")
    found = read(rows.drop(columns="location").assign(country="Simland", province=provinces))
    assert_reads_as(found, COUNTS[["US"]].set_axis(["Simland"], axis=1))
    county = rows["location"].map({"01": "Lake", "02": "Lake", "06": "Hill"})
    state = rows["location"].map({"01": "A", "02": "B", "06": "B"})
    [counts] = read(rows.drop(columns="location").assign(county=county, state=state))
    assert list(counts.frame) == ["Hill, B", "Lake, A", "Lake, B"]


def test_a_line_list_is_tallied(read):
    days = as_long(by_day(), "cases").query("state == '01'")
    onsets = days["date"].repeat(days["cases"].astype(int))
    rows = pd.DataFrame({"case_id": range(len(onsets)), "onset_date": onsets, "age": 40})
    [counts] = read(rows)
    np.testing.assert_array_equal(counts.frame["all"], COUNTS["01"].iloc[1:-1])


def test_a_single_place_keeps_its_name_under_a_run_together_header(read):
    rows = LONG[LONG["location"] == "01"].rename(columns={"location": "countryname"})
    assert_reads_as(read(rows), COUNTS[["01"]])


def test_no_place_is_lost_to_its_spelling(read):
    states = COUNTS.set_axis(["AL", "ID", "NA", "US"], axis=1)
    assert_reads_as(read(states.rename_axis("date").reset_index()), states)
    wards = COUNTS.set_axis(["1-12", "11-2", "A+", "A-"], axis=1)
    assert_reads_as(read(as_long(wards, "cases")), wards)
    rows = as_long(states, "cases")
    rows.loc[len(rows) - 4, "state"] = "al"
    assert_reads_as(read(rows), states)


def test_vintages_may_be_whole_or_only_what_changed(read):
    whole = time_series()
    changes = whole.drop_duplicates(["target_end_date", "location", "observation"])
    for rows in (whole, changes):
        [counts] = read(rows, as_of=WEEKS[-5] + 6 * DAY)
        assert (counts.target, counts.last_week, len(counts.vintages)) == (TARGET, WEEKS[-5], 14)
        assert counts.frame["06"].iloc[-1] == round(0.8 * COUNTS["06"].iloc[-5])
        assert counts.frame["06"].iloc[-2] == COUNTS["06"].iloc[-6]


@pytest.mark.parametrize("layout", ["long", "places across", "dates across"])
@pytest.mark.parametrize("limit", ["rows.MAX_VALUES", "reader.MAX_CELLS"])
def test_a_table_over_a_limit_is_refused(read, monkeypatch, layout, limit):
    monkeypatch.setattr(f"pandemic_scope.weekly.{limit}", 200)
    with pytest.raises(UserError, match=r"(over|and) 200 "):
        read(LAYOUTS[layout])


def test_a_negative_count_and_blank_weeks_draw_warnings(read):
    rows = LONG.astype({"value": float})
    rows.loc[40, "value"] = -3
    rows.loc[rows["date"] == WEEKS[-1], "value"] = np.nan
    [counts] = read(rows)
    assert counts.last_week == WEEKS[-2]
    assert np.isnan(counts.frame.at[WEEKS[10], "01"])
    assert "no value of value after 2031-02-15" in read.messages.warnings[0]
    assert "a negative value in 01" in read.messages.warnings[1]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (
            pd.concat([LONG, LONG.head(1).assign(value=999)]),
            {},
            "line 242: 2030-01-05 appears twice",
        ),
        (
            pd.concat([LONG.assign(age="0-4"), LONG.assign(age="5+", value=1)]),
            {},
            "--where 'age=0-4'",
        ),
        (LONG.assign(value=LONG["value"].astype(object).mask(LONG.index == 7, "<5")), {}, "line 9"),
        (LONG.assign(date=pd.date_range("2020", periods=60, freq="MS").repeat(4)), {}, "monthly"),
        (LONG[LONG["date"].isin(WEEKS[::2])], {}, "no two weeks in a row"),
        (LONG.assign(value=np.nan), {}, "no values"),
        (LONG.assign(value=1e300), {}, "line 2: a value is over"),
        (LONG.drop(columns="date"), {}, "no column date"),
        (LONG.assign(target="flu"), {"target": "flue"}, "Did you mean 'flu'"),
        (LONG.rename(columns={"value": "cases"}).assign(deaths=1), {"target": "beds"}, "no column"),
        (LONG, {"as_of": "2020-01-01"}, "before the first data"),
        (LONG, {"columns": {"plaice": "location"}}, "not read here"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, rows, options, message):
    with pytest.raises(UserError, match=message):
        read(rows, **options)
