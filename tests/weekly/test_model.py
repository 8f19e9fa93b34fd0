import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.baselines import DampedTrend, Flat
from pandemic_scope.forecasting.history import History
from pandemic_scope.forecasting.quantiles import HUB_LEVELS, weighted_interval_score
from pandemic_scope.weekly.features import compute_features
from pandemic_scope.weekly.member import LEVELS, to_hub_levels
from pandemic_scope.weekly.model import SHIPPED, shipped_model
from pandemic_scope.weekly.origins import recent_origins
from pandemic_scope.weekly.panels import DISEASES, disease_of, quantiles_known
from pandemic_scope.weekly.recalibration import width_factor
from pandemic_scope.weekly.simulator import SOURCES, simulate

MEDIAN = 11


def table(values):
    return pd.DataFrame(values, pd.date_range("2030-01-05", periods=len(values), freq="7D"))


def steady(weeks=60, places=6, seed=0):
    return table(np.random.default_rng(seed).poisson(500, (weeks, places)).astype(float))


def as_first_reported(final, weeks, share):
    """The table after so many weeks, when the newest held only ``share`` of its final value."""
    snapshot = final.iloc[:weeks].copy()
    snapshot.iloc[-1] = (snapshot.iloc[-1] * share).round()
    return snapshot


CELLS = st.one_of(
    st.just(np.nan), st.just(0.0), st.integers(-5, 10**7).map(float), st.floats(1e-6, 1e3)
)


@settings(max_examples=40)
@given(arrays(float, st.tuples(st.integers(1, 200), st.integers(1, 4)), elements=CELLS))
@pytest.mark.filterwarnings("error")
def test_quantiles_are_finite_ordered_and_never_negative(values):
    quantiles = shipped_model().forecast(table(values), 8)
    has_reported = (values >= 0).any(axis=0)
    assert quantiles.shape == (values.shape[1], 8, 23)
    assert np.isnan(quantiles[~has_reported]).all()
    assert np.isfinite(quantiles[has_reported]).all()
    assert (np.diff(quantiles[has_reported], prepend=0) >= 0).all()


def test_a_forecast_depends_on_its_arguments_alone_and_leaves_them_whole():
    counts, model = steady(), shipped_model()
    before = model.forecast(counts.iloc[:40], 4)
    counts.iloc[40:] *= 50
    untouched = counts.copy()
    model.forecast(counts, 4)
    pd.testing.assert_frame_equal(counts, untouched)
    np.testing.assert_array_equal(model.forecast(counts.iloc[:40], 4), before)
    # Nor does a snapshot from after the origin tell it anything.
    later = {counts.index[45]: counts.iloc[:45]}
    np.testing.assert_array_equal(model.forecast(counts.iloc[:40], 4, vintages=later), before)


def test_the_past_forecasts_that_recalibrate_see_nothing_after_their_origins():
    counts = steady()
    changed = counts.copy()
    changed.iloc[-3:] *= 9
    one, other = (compute_features(*recent_origins(c, None, {}, 5)) for c in (counts, changed))
    for name, column in one.columns.items():
        np.testing.assert_array_equal(column[3:], other.columns[name][3:], err_msg=name)
    assert (one.anchor[:3] != other.anchor[:3]).all()


def test_the_unit_of_a_rate_and_the_order_of_places_do_not_matter():
    rates, model = steady() / 7, shipped_model()
    expected = model.forecast(rates, 4)
    np.testing.assert_allclose(model.forecast(rates / 1e4, 4) * 1e4, expected, rtol=1e-3)
    np.testing.assert_allclose(model.forecast(rates.iloc[:, ::-1], 4)[::-1], expected, rtol=1e-3)


@pytest.mark.parametrize(("growth", "low", "high"), [(0.25, 1.3, 2), (-0.25, 0.5, 0.85)])
def test_a_clean_exponential_is_forecast_to_go_on(growth, low, high):
    counts = table((2000 * np.exp(growth * np.arange(12))).round())
    assert low < shipped_model().forecast(counts, 2)[0, 1, MEDIAN] / counts.iloc[-1, 0] < high


def test_late_reports_are_learned_from_vintages():
    final = steady()
    vintages = {final.index[n]: as_first_reported(final, n, 0.7) for n in range(40, 60)}
    counts = as_first_reported(final, 60, 0.7)
    informed = shipped_model().forecast(counts, 1, vintages=vintages)[:, 0, MEDIAN]
    # The same fall, from a source that has never revised a week, is more likely to be real.
    prompt = {final.index[n]: final.iloc[:n] for n in range(40, 60)}
    unrevised = shipped_model().forecast(counts, 1, vintages=prompt)[:, 0, MEDIAN]
    assert informed.mean() == pytest.approx(500, rel=0.08)
    assert unrevised.mean() < 0.95 * informed.mean()


@pytest.mark.parametrize(("error", "low", "high"), [(0.5, 0.8, 0.9), (1, 0.95, 1.05), (2, 1.5, 2)])
def test_recalibration_follows_the_size_of_past_errors(error, low, high):
    from scipy.special import ndtri

    outcomes = np.random.default_rng(0).normal(0, error, (10, 50, 4))
    quantiles = np.broadcast_to(ndtri(LEVELS), (*outcomes.shape, len(LEVELS)))
    assert low < width_factor(quantiles, outcomes) < high
    assert width_factor(quantiles, outcomes * np.nan) == 1
    np.testing.assert_allclose(to_hub_levels(ndtri(LEVELS)), ndtri(HUB_LEVELS), atol=1e-9)


@pytest.mark.parametrize("source", SOURCES)
def test_the_shipped_model_beats_the_baselines_on_new_simulations_without_name_or_dates(source):
    worlds = simulate(np.random.default_rng(987), source, 30, 6).values.astype(float)
    model = replace(shipped_model(), recalibrates=False)
    scores, covered = [], []
    for values in worlds:
        counts, true = pd.DataFrame(values[:, -100:-4].T), values[:, -4:]
        history = History({"count": counts}, step_days=7)
        forecasts = [rule(history, [1, 2, 3, 4]) for rule in (Flat(), DampedTrend())]
        forecasts.append(model.forecast(counts, 4))
        wis = weighted_interval_score(np.log1p(true), np.log1p(forecasts), HUB_LEVELS)
        scores.append(wis.mean(axis=(1, 2)))
        covered.append((forecasts[-1][..., 1] <= true) & (true <= forecasts[-1][..., -2]))
    *baselines, own = np.mean(scores, axis=0)
    assert own < min(baselines)
    assert 0.88 < np.mean(covered) < 0.995


@pytest.mark.parametrize(
    ("target", "disease"),
    [
        ("wk inc flu hosp", "influenza"),
        ("Influenza-like illness", "ili"),
        ("% WEIGHTED ILI", "ili"),
        ("COVID-19_admissions", "covid"),
        ("wk inc rsv hosp", "rsv"),
        ("flu and covid", "unknown"),
        ("fluid utilisation", "unknown"),
        (None, "unknown"),
    ],
)
def test_a_name_counts_only_if_it_names_one_disease(target, disease):
    assert DISEASES[disease_of(target)] == disease


def test_quantiles_of_known_values_are_numpys():
    values = np.random.default_rng(0).normal(size=(5, 30))
    values[values > 1] = np.nan
    expected = np.nanquantile(values, [0.1, 0.5], axis=-1)
    np.testing.assert_allclose(quantiles_known(values, [0.1, 0.5]), expected)


@pytest.mark.parametrize(("counts", "horizons"), [(steady(), 9), (steady(), 0), (steady(0), 4)])
def test_an_impossible_request_is_refused(counts, horizons):
    with pytest.raises(UserError, match=r"1 to 8 weeks|no counts"):
        shipped_model().forecast(counts, horizons)


def test_the_shipped_model_is_small_and_needs_no_slow_library():
    assert sum(path.stat().st_size for path in SHIPPED.rglob("*")) < 5e6
    code = (
        "import sys, pandas; from pandemic_scope.weekly.model import shipped_model;"
        "shipped_model().forecast(pandas.DataFrame([[3.0], [5.0]]), 4); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"tensorflow", "mlflow", "xgboost", "numba", "sklearn"} & set(loaded)
