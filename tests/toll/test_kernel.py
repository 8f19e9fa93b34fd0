import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pandemic_scope.epi.world.files import read_world
from pandemic_scope.toll.simulation.dense import simulate_dense
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.settings import Closures, Dynamics
from pandemic_scope.toll.simulation.simulator import Simulator
from pandemic_scope.toll.simulation.trajectory import TOTALS
from pandemic_scope.toll.simulation.window import Window
from support import make_world, scenario, small_world

DYNAMICS = ["conserving", "thesis"]
RULES = ["react_time", "exponential", "death_limit"]


@st.composite
def worlds(draw):
    """Any world, down to one-person countries with more seats than people."""
    n = draw(st.integers(2, 6))
    people = st.one_of(st.integers(1, 1000), st.integers(1000, 10**9))
    flow = st.one_of(st.just(0), st.floats(0, 50), st.integers(0, 10**6))
    flows = np.array(draw(st.lists(flow, min_size=n * n, max_size=n * n))).reshape(n, n)
    flows[flows < 1e-6] = 0
    np.fill_diagonal(flows, 0)
    return make_world(draw(st.lists(people, min_size=n, max_size=n)), flows)


@st.composite
def cases(draw):
    world = draw(worlds())
    return world, scenario(
        scenario=draw(st.integers(0, 10**9)),
        origin=draw(st.sampled_from(list(world.codes))),
        r0=draw(st.one_of(st.floats(0, 30), st.floats(0, 1000))),
        recovery_days=draw(st.floats(1, 60)),
        mortality_rate=draw(st.floats(0, 1)),
        n_closed=draw(st.integers(0, world.size)),
        react_time=draw(st.integers(0, 30)),
    )


@given(cases(), st.sampled_from(RULES))
def test_conserving_dynamics_keep_everyone_and_stay_positive(case, rule):
    world, row = case
    simulator = Simulator(world, Dynamics(days=150), Closures(rule=rule), 1)
    history = simulator.trajectories(row)[0].history
    assert history.min() >= 0
    np.testing.assert_allclose(history[:, :4].sum(axis=(1, 2)), world.population.sum(), rtol=1e-12)
    outcome = simulator.run(row).iloc[0]
    assert outcome["final_population"] == pytest.approx(world.population.sum(), rel=1e-12)
    removed = outcome["total_recovered"] + outcome["total_deceased"]
    assert removed <= outcome["total_infected"] * (1 + 1e-12)


@given(cases(), st.sampled_from(DYNAMICS), st.sampled_from(RULES))
def test_every_day_of_every_country_matches_the_dense_oracle(case, name, rule):
    world, row = case
    rules = (Dynamics(name=name, days=80), Closures(rule=rule), 3)
    fast, plain = Simulator(world, *rules).trajectories(row)[0], simulate_dense(world, row, *rules)
    np.testing.assert_allclose(fast.history, plain.history, rtol=1e-9, atol=1e-9)
    np.testing.assert_array_equal(fast.closure_day, plain.closure_day)


@pytest.mark.parametrize("name", DYNAMICS)
def test_batch_outcomes_and_windows_match_the_oracle_on_the_real_network(name, starter, config):
    rules = (Dynamics(name=name), Closures(), 7)
    scenarios = draw_scenarios(starter, config.scenarios, 7, np.arange(200))
    outcomes = Simulator(starter, *rules).run(scenarios)
    for row in range(8):
        plain = simulate_dense(starter, scenarios.iloc[[row]], *rules)
        assert outcomes.loc[row, TOTALS].to_dict() == pytest.approx(plain.totals(), rel=1e-4)
        daily, window = plain.world(), Window.from_frame(outcomes.iloc[[row]])
        day_a = (daily["new_dead"].cumsum() >= 1).idxmax()
        assert outcomes.at[row, "day_a"] == day_a
        np.testing.assert_allclose(window.new_dead[0], daily["new_dead"][day_a : day_a + 14])
        np.testing.assert_allclose(window.infected[0], daily["infected"][day_a - 1 : day_a + 14])


@pytest.mark.parametrize("name", DYNAMICS)
def test_stopping_early_moves_no_total_by_more_than_1e_4(name, starter, config):
    scenarios = draw_scenarios(starter, config.scenarios, 11, np.arange(1000))
    quick, full = (
        Simulator(starter, Dynamics(name=name, tolerance=tolerance), Closures(), 11).run(scenarios)
        for tolerance in (config.dynamics.tolerance, 0)
    )
    assert not quick[TOTALS].equals(full[TOTALS])
    np.testing.assert_allclose(quick[TOTALS], full[TOTALS], rtol=1e-4)
    np.testing.assert_array_equal(
        Window.from_frame(quick).infected, Window.from_frame(full).infected
    )


@pytest.mark.parametrize("name", DYNAMICS)
def test_a_result_depends_on_neither_threads_nor_neighbours(name, starter, config):
    simulator = Simulator(starter, Dynamics(name=name), Closures(), 5)
    scenarios = draw_scenarios(starter, config.scenarios, 5, np.arange(1100))
    together = simulator.run(scenarios, threads=2)
    pd.testing.assert_frame_equal(together, simulator.run(scenarios, threads=1), check_exact=True)
    few = scenarios.iloc[::-37]
    pd.testing.assert_frame_equal(together.loc[few.index], simulator.run(few), check_exact=True)


def test_the_thesis_dynamics_give_its_authors_outcomes(reference):
    expected = pd.read_csv(reference / "thesis_outcomes.csv").assign(scenario=0)
    world = read_world(reference / "thesis_world")
    outcomes = Simulator(world, Dynamics(name="thesis"), Closures(), 0).run(expected)
    assert len(outcomes) == 40
    np.testing.assert_allclose(outcomes[TOTALS], expected[TOTALS], rtol=1e-5)


def test_the_thesis_dynamics_keep_their_faults():
    simulator = Simulator(small_world(), Dynamics(name="thesis"), Closures(), 0)
    assert simulator.run(scenario())["final_population"][0] > small_world().population.sum() + 1000
    overdrawn = scenario(r0=20, recovery_days=2, mortality_rate=0.9)
    assert simulator.trajectories(overdrawn)[0].history[:, 1].min() < 0


def test_a_closure_takes_effect_the_day_after():
    simulator = Simulator(small_world(), Dynamics(), Closures(), 0)

    def hub_infected(**closure):
        return simulator.trajectories(scenario(**closure))[0].country("CAX")["infected"]

    first_import = hub_infected().gt(0).idxmax()
    assert hub_infected(n_closed=1, closure_day=first_import).max() > 1e6
    assert hub_infected(n_closed=1, closure_day=first_import - 1).max() == 0


def test_an_outbreak_that_kills_nobody_has_no_window_and_closes_nothing():
    simulator = Simulator(small_world(), Dynamics(), Closures(), 0)
    harmless = scenario(mortality_rate=0, n_closed=4)
    outcome = simulator.run(harmless)
    assert outcome["day_a"][0] == -1
    assert np.isnan(Window.from_frame(outcome).infected).all()
    assert np.isinf(simulator.trajectories(harmless)[0].closure_day).all()


@pytest.mark.parametrize("dynamics", ["conserving", "thesis"])
def test_first_cases_start_the_outbreak_as_they_do_in_the_plain_model(dynamics):
    rules, row = (Dynamics(name=dynamics), Closures(), 0), scenario(first_cases=5000)
    outcome = Simulator(small_world(), *rules).run(row).iloc[0]
    plain = simulate_dense(small_world(), row, *rules)
    assert outcome[TOTALS].to_dict() == pytest.approx(plain.totals(), rel=1e-5)
    assert (outcome["day_a"], outcome["infected_00"]) == (0, 5000)
