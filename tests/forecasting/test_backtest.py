import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.backtest import QUANTILES, Backtest
from pandemic_scope.forecasting.baselines import (
    Climatology,
    DampedTrend,
    Flat,
    SameWeekLastYear,
    Trend,
)
from pandemic_scope.forecasting.forecaster import ForecastError
from pandemic_scope.forecasting.halves import half_of
from pandemic_scope.forecasting.history import History
from pandemic_scope.forecasting.quantiles import (
    HUB_LEVELS,
    central_interval,
    interval_score,
    known_quantiles,
    weighted_interval_score,
)
from pandemic_scope.forecasting.scores import score_cases, summarise

STEADY = History({"cases": pd.DataFrame({"France": np.arange(60) * 10})}, cumulative=True)
BASELINES = {
    "flat": Flat(),
    "trend": Trend(),
    "damped": DampedTrend(),
    "last_year": SameWeekLastYear(),
    "climatology": Climatology(),
}


def constant(value):
    return lambda history, horizons, rng: np.full((len(history.places), len(horizons)), value)


def broken(history, horizons, rng):
    raise ForecastError("no fit")


def weekly(seed, **options):
    rng = np.random.default_rng(seed)
    weeks = pd.date_range("2030-01-05", periods=120, freq="7D")
    frame = pd.DataFrame(rng.poisson(50, (120, 3)), weeks, ["01", "02", "03"])
    return History({"flu": frame.mask(rng.random(frame.shape) < 0.1)}, step_days=7, **options)


@given(st.integers(0, 1000), st.floats(-5, 5))
def test_the_wis_is_the_weighted_sum_of_interval_scores(seed, true):
    quantiles, true = np.sort(np.random.default_rng(seed).normal(size=23)), np.array(true)
    intervals = sum(
        level
        * interval_score(
            true, *central_interval(quantiles, HUB_LEVELS, 1 - 2 * level), 1 - 2 * level
        )
        for level in HUB_LEVELS[:11]
    )
    expected = (abs(true - quantiles[11]) / 2 + intervals) / 11.5
    assert weighted_interval_score(true, quantiles, HUB_LEVELS) == pytest.approx(expected)


def test_quantiles_of_columns_with_gaps_are_numpys():
    draws = weekly(0).values.to_numpy()
    assert known_quantiles(draws) == pytest.approx(np.nanquantile(draws, HUB_LEVELS, axis=0).T)


def test_failures_are_counted_and_scored_as_the_baseline():
    methods = {"flat": Flat(7), "off": constant(100), "broken": broken, "wild": constant(1e12)}
    job = Backtest(methods, [7], ensemble=["off", "broken", "flat"])
    summary = summarise(score_cases(job.run([(STEADY, [30, 40, 55])])))  # 55 has no truth yet
    assert summary["mae"].tolist() == pytest.approx([0, 30, 0, 0, 0], abs=1e-9)
    assert summary["failures"].tolist() == [0, 0, 2, 2, 0]
    assert summary["wins"].tolist() == [0.25, 0, 0.25, 0.25, 0.25]


def test_an_answer_of_the_wrong_shape_is_explained():
    with pytest.raises(UserError, match=r"'mine' gave an array of shape \(3,\)"):
        Backtest({"flat": Flat(), "mine": lambda *_: [1, 2, 3]}, [7]).forecast(STEADY)


@pytest.mark.parametrize("seed", range(3))
def test_a_forecast_uses_nothing_from_after_its_origin_or_from_other_places(seed):
    history = weekly(seed)
    frame = history.series["flu"]
    origin = frame.index[110]
    changed = frame[["02"]].copy()
    changed[changed.index > origin] *= 9
    job = Backtest(BASELINES, [1, 4])
    together = job.run([(history, [origin])]).query("region == '02'")
    alone = job.run([(History({"flu": changed}, step_days=7), [origin])])
    assert (together["failure"] == "").all()
    assert together[QUANTILES].to_numpy() == pytest.approx(alone[QUANTILES].to_numpy())


def test_each_origin_sees_its_own_vintage_and_is_scored_on_the_final_data():
    final = weekly(0).series["flu"].fillna(50)
    days = final.index[[50, 51, 52]]
    # Each vintage is too low, and the second lacks its newest week.
    ends = dict(zip(days, days[[0, 0, 2]], strict=True))
    vintages = {day: History({"flu": final.loc[:end] / 2}) for day, end in ends.items()}
    shown = []

    def spy(history, horizons, rng):
        shown.append((history.origin, list(history.vintages)))
        return Flat()(history, horizons)

    data = History({"flu": final}, step_days=7, vintages=vintages)
    forecasts = Backtest({"spy": spy}, [1]).run([(data, days[1:2])])
    assert shown == [(days[1], [days[0]])]
    assert forecasts["q0.5"].tolist() == pytest.approx(final.loc[days[0]].to_numpy() / 2)
    assert forecasts["true"].tolist() == final.loc[days[2]].tolist()


@pytest.mark.parametrize("cumulative", [False, True])
def test_each_baseline_is_exact_on_the_series_that_it_assumes(cumulative):
    weeks = np.arange(160)
    cases = {
        Flat(3): np.full(160, 8.0),
        Trend(): np.expm1(0.03 * weeks),
        SameWeekLastYear(): weeks % 52.0,
        Climatology(0): weeks % 52.0,
    }
    for baseline, values in cases.items():
        frame = pd.DataFrame({"here": values.cumsum() if cumulative else values})
        history = History({"flu": frame}, step_days=7, cumulative=cumulative)
        forecasts = Backtest({"baseline": baseline}, [1, 5]).run([(history, [150])])
        assert score_cases(forecasts)["wis"].tolist() == pytest.approx([0, 0], abs=1e-6)


def test_a_joint_model_is_fitted_once_and_a_place_without_counts_is_left_out():
    frame = pd.DataFrame({"here": np.arange(20.0), "nowhere": np.nan})
    calls = []

    def joint(history, horizons, rng):
        calls.append(history.targets)
        return dict.fromkeys(history.targets, np.ones((2, 1)))

    history = History({"ward": frame, "critical": frame, "tests": frame}, ["ward", "critical"])
    forecasts = Backtest({"flat": Flat(), "joint": joint}, [1]).forecast(history)
    assert calls == [("ward", "critical")]
    assert forecasts["region"].tolist() == ["here"] * 4


def test_the_split_of_countries_never_changes():
    assert [half_of(name) for name in ("France", "Brazil", "US", "Italy")] == [
        "tuning",
        "tuning",
        "scored",
        "scored",
    ]
