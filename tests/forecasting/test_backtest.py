import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.forecasting import backtest
from pandemic_scope.forecasting.forecaster import ForecastError, OneSeries
from pandemic_scope.forecasting.halves import half_of
from pandemic_scope.forecasting.quantiles import (
    HUB_LEVELS,
    central_interval,
    interval_score,
    weighted_interval_score,
)

STEADY = CaseFiles([pd.DataFrame({"day": range(60), "new_cases": 10, "new_deaths": 1})]).select(
    "France"
)


class Constant(OneSeries):
    def __init__(self, value):
        self.value = value

    def predict(self, daily, horizons, rng):
        if self.value is None:
            raise ForecastError("no fit")
        return np.full((len(horizons), len(HUB_LEVELS)), self.value, float)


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


def test_failures_are_counted_scored_as_persistence_and_not_exported():
    methods = {"off": Constant(100), "broken": Constant(None), "wild": Constant(1e12)}
    job = backtest.Backtest(methods, ["off", "broken", "persistence"], ["cases"], [7], 0)
    forecasts = job.run(STEADY, [30, 40, 55])  # the last has no truth yet
    summary = backtest.summarise(backtest.score_cases(forecasts))
    assert summary["mae"].round(9).to_dict() == {
        "persistence": 0,
        "off": 30,
        "broken": 0,
        "wild": 0,
        "ensemble": 0,
    }
    assert summary["failures"].tolist() == [0, 0, 2, 2, 0]
    assert summary["wins"].tolist() == [0.25, 0, 0.25, 0.25, 0.25]
    hub = backtest.hubverse_table(forecasts, {"France": "FRA"})
    assert set(hub["model_id"]) == {"pscope-persistence", "pscope-off", "pscope-ensemble"}
    assert hub.iloc[0].tolist()[1:] == [
        30,
        "inc cases since reference date",
        7,
        "FRA",
        37,
        "quantile",
        0.01,
        70,
    ]


def test_the_split_of_countries_never_changes():
    assert [half_of(name) for name in ("France", "Brazil", "US", "Italy")] == [
        "tuning",
        "tuning",
        "scored",
        "scored",
    ]
