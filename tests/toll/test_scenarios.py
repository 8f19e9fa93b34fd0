import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from pandemic_scope.epi.draws import Purpose, uniform
from pandemic_scope.toll.simulation.closures import plan_closures
from pandemic_scope.toll.simulation.guidance import choose, fit_error_map
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.settings import Closures, Dynamics
from pandemic_scope.toll.simulation.simulator import Simulator
from pandemic_scope.toll.simulation.single_population import solve_sird
from support import scenario, small_world


@pytest.fixture(scope="module")
def drawn(starter, config):
    return draw_scenarios(starter, config.scenarios, 0, np.arange(20_000))


def test_a_scenario_depends_only_on_the_seed_and_its_id(drawn, starter, config):
    ids = np.array([19_999, 3, 500])
    alone = draw_scenarios(starter, config.scenarios, 0, ids)
    pd.testing.assert_frame_equal(alone, drawn.loc[ids].reset_index(drop=True))
    assert (draw_scenarios(starter, config.scenarios, 1, ids)["r0"] != alone["r0"]).all()


def test_the_random_numbers_behind_stored_datasets_do_not_change():
    numbers = uniform(2020, np.array([0, 2_000_000_000]), Purpose.R0)
    assert numbers.tolist() == [0.33833684239792383, 0.42663414827720225]


def test_draws_follow_their_distributions(drawn, starter):
    expected = {
        "r0": stats.uniform(2, 18),
        "recovery_days": stats.uniform(2, 28),
        "mortality_rate": stats.truncexpon(0.99, loc=0.01),
    }
    for column, distribution in expected.items():
        assert stats.kstest(drawn[column], distribution.cdf).pvalue > 0.001
    whole = {"n_closed": range(20), "react_time": range(1, 31), "origin": starter.codes}
    for column, values in whole.items():
        assert set(drawn[column]) == set(values)
        assert stats.chisquare(drawn[column].value_counts()).pvalue > 0.001
    correlations = drawn.drop(columns="origin").corr().to_numpy()
    assert np.abs(correlations - np.eye(len(correlations))).max() < 0.03


def test_the_busiest_countries_close_with_the_origin_or_none_does():
    rows = pd.concat([scenario(origin="CDX", n_closed=n) for n in (0, 1, 2)])
    closes = np.isfinite(plan_closures(small_world(), rows, Closures(), 0).delay)
    assert closes.astype(int).tolist() == [[0, 0, 0, 0], [1, 0, 0, 1], [1, 1, 0, 1]]


@pytest.mark.parametrize(
    ("rule", "least", "mean"), [("react_time", 24, 2), ("exponential", 14, 10)]
)
def test_closure_delays_are_floored_exponentials(rule, least, mean, drawn, starter):
    rows = drawn.head(2000).assign(react_time=10)
    delay = plan_closures(starter, rows, Closures(rule=rule), 0).delay
    delay = delay[np.isfinite(delay)]
    assert delay.min() == least
    assert (delay - least).mean() == pytest.approx(1 / np.expm1(1 / mean), rel=0.03)


def test_the_death_limit_rule_waits_for_a_day_that_passes_the_limit():
    closures = Closures(rule="death_limit", jitter_days=0)
    row = scenario(n_closed=1, react_time=3, death_limit=200)
    run = Simulator(small_world(), Dynamics(), closures, 0).trajectories(row)[0]
    assert run.closure_day[0] == run.world()["new_dead"].gt(200).idxmax() + 3


def test_one_population_ends_at_the_final_size():
    course = solve_sird(1e7, r0=3, recovery_days=10, mortality_rate=0.05, days=730)
    attack_rate = optimize.brentq(lambda z: 1 - np.exp(-2 * z) - z, 0.1, 1)
    assert course["dead"].iloc[-1] == pytest.approx(1e7 * attack_rate / 3, rel=1e-4)
    np.testing.assert_allclose(course.iloc[:, :4].sum(axis=1), 1e7)


def test_guidance_draws_from_where_errors_are_large(drawn, starter):
    seen, candidates = drawn.head(3000), drawn.tail(10_000)
    error_map = fit_error_map(seen, np.where(seen["r0"] > 18, -100.0, 1.0), starter, 0)
    ids = choose(error_map, candidates, starter, 300, 0)
    assert len(set(ids)) == 300
    assert (drawn.loc[ids, "r0"] > 18).mean() > 0.8
