"""One epidemic, written in each of the ways that people write them, gives the same totals."""

import numpy as np
import pandas as pd
import pytest

from pandemic_scope import api

REGIONS = ["Ash", "Birch", "Cedar"]
AGES = ["0-39", "40+"]


def epidemic(seed):
    """New counts by day, region and age, over ten weeks that end on a Sunday."""
    rng = np.random.default_rng(seed)
    days = pd.date_range("2020-11-16", periods=70, unit="s")
    index = pd.MultiIndex.from_product([days, REGIONS, AGES], names=["date", "region", "age"])
    curve = rng.uniform(20, 60) * np.exp(rng.uniform(-0.01, 0.03) * np.arange(70))
    cases = rng.poisson(np.outer(curve, rng.dirichlet([3] * 6)).ravel())
    return pd.DataFrame({"cases": cases, "deaths": rng.binomial(cases, 0.1)}, index)


def daily(new):
    return new.groupby("date").sum().add_prefix("new_")


def cumulative(new):
    return new.groupby("date").sum().cumsum().add_prefix("total_")


def weekly(new):
    return daily(new).resample("W").sum()


def week_labels(new):
    return weekly(new).set_axis(weekly(new).index.strftime("%G-W%V")).rename_axis("week")


def weekly_in_daily_rows(new):
    return weekly(new).reindex(daily(new).index, fill_value=0)


def situation_reports(new):
    return cumulative(new).iloc[::-1].iloc[np.cumsum([0, *[2, 5, 3, 4] * 4])]


def line_list(new):
    rows = new.reset_index().loc[lambda rows: rows.index.repeat(rows["cases"])]
    has_died = rows.groupby(level=0).cumcount() < rows["deaths"]
    columns = {"onset_date": rows["date"], "date_of_death": rows["date"].where(has_died)}
    return pd.DataFrame({"case_id": range(len(rows)), **columns, "region": rows["region"]})


def by_region(new):
    return new.groupby(["date", "region"]).sum().add_prefix("new_")


def with_total(name, cumulate=False):
    def written(new):
        total = daily(new).assign(region=name).set_index("region", append=True)
        both = pd.concat([by_region(new), total]).sort_index()
        if cumulate:
            return (
                both.groupby("region").cumsum().rename(columns=lambda c: c.replace("new", "total"))
            )
        return both

    return written


def by_age_without_zeros(new):
    return new[new["cases"] > 0].add_prefix("new_")


def by_age_with_all_ages(new):
    total = by_region(new).assign(age="00+").set_index("age", append=True)
    return pd.concat([new.add_prefix("new_"), total])


def a_row_for_each_series(new):
    return daily(new).reset_index().melt("date", var_name="indicator")


FORMS = {
    "daily": (daily, "daily"),
    "cumulative": (cumulative, "daily"),
    "both, with plain headers": (
        lambda new: daily(new).join(new.groupby("date").sum().cumsum()),
        "daily",
    ),
    "weekly": (weekly, "weekly"),
    "weekly totals": (lambda new: cumulative(new).iloc[6::7], "weekly"),
    "week labels": (week_labels, "weekly"),
    "weekly in daily rows": (weekly_in_daily_rows, "weekly"),
    "situation reports": (situation_reports, "irregular"),
    "line list": (line_list, "daily"),
    "regions": (by_region, "daily"),
    "weekly regions": (
        lambda new: by_region(new).groupby([pd.Grouper(level=0, freq="W"), "region"]).sum(),
        "weekly",
    ),
    "regions and Total": (with_total("Total"), "daily"),
    "regions and their country": (with_total("Varnland"), "daily"),
    "regions and their country, cumulative": (with_total("Varnland", cumulate=True), "daily"),
    "regions and a blank": (with_total(""), "daily"),
    "ages, without zeros": (by_age_without_zeros, "daily"),
    "ages, and all ages": (by_age_with_all_ages, "daily"),
    "a row for each series": (a_row_for_each_series, "daily"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(3))
def test_every_form_gives_the_same_totals(form, seed):
    new, (written, period) = epidemic(seed), FORMS[form]
    cases = api.read_cases(written(new).sample(frac=1, random_state=seed), "World")
    truth = new.groupby("date").sum().cumsum()
    assert (cases.period, cases.warnings) == (period, [])
    assert cases.total.index[-1] == truth.index[-1]
    np.testing.assert_array_equal(cases.total, truth.loc[cases.total.index])

    daily_cases = daily(new)["new_cases"]
    intervals = cases.counts.intervals("cases")
    assert len(intervals) >= len(cases.total) - 1
    for start, end, days, count in intervals.itertuples(index=False):
        assert (count, days) == (daily_cases[start:end].sum(), len(daily_cases[start:end]))


@pytest.mark.parametrize("form", ["cumulative", "weekly", "weekly totals", "situation reports"])
def test_the_frame_that_was_read_reads_back_alike(form):
    cases = api.read_cases(FORMS[form][0](epidemic(0)))
    again = api.read_cases(cases.frame)
    pd.testing.assert_frame_equal(again.counts.intervals("cases"), cases.counts.intervals("cases"))
