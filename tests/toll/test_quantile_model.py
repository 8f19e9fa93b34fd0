import numpy as np
import pytest

from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.fitting import fit_model
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.model import FitRequest
from pandemic_scope.toll import formula
from pandemic_scope.toll.model import ESCAPED, TARGET
from pandemic_scope.toll.quantile_model import TollQuantiles
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.task import make_feature_set, make_simulator

PARAMS = {"rounds": 20, "patience": 20, "learning_rate": 0.2, "max_depth": 5}


@pytest.fixture(scope="module")
def splits(starter, config):
    scenarios = draw_scenarios(starter, config.scenarios, 1, np.arange(9000))
    rows = scenarios.join(make_simulator(starter, config).run(scenarios))
    table = make_feature_set(starter, config).table(rows)
    people = (table["country_pop"].to_numpy(), starter.population.sum())
    table[ESCAPED] = formula.has_escaped(rows["total_infected"][table.index].to_numpy(), *people)
    examples = Examples.from_frame(table, [TARGET, ESCAPED])
    return [examples.take(slice(start, None, 3)) for start in range(3)]


@pytest.fixture(scope="module")
def model(splits):
    train, validation, _ = splits
    fitted, _ = fit_model(TollQuantiles, "xgboost", PARAMS, train, validation, 0, 1)
    request = FitRequest("xgboost", PARAMS, train, validation, 0, 1)
    return fitted.with_classifier(request).calibrated(validation)


def test_it_is_close_at_every_size_and_beats_the_formulas_mean(model, splits):
    test = splits[2]
    small = test.take(np.flatnonzero(test.first_target < 1000))
    assert model.score(small)["log10_mae"] < 0.03
    by_formula = score(test.first_target, test.features["expected_toll"].to_numpy())
    assert model.score(test)["log10_mae"] < 0.6 * by_formula["log10_mae"]
    assert model.score(test)["brier"] < 0.02


def test_its_intervals_are_nested_and_hold_what_they_claim(model, splits):
    assert (np.diff(model.quantiles(splits[2].features), prepend=0) >= 0).all()
    for mass, shares in model.coverage(splits[2]).items():
        assert list(shares.values()) == pytest.approx([int(mass[:2]) / 100] * 4, abs=0.06)


def test_it_answers_alike_after_storing(model, splits, tmp_path):
    model.save(tmp_path)
    features = splits[2].features
    np.testing.assert_array_equal(
        TollQuantiles.load("xgboost", tmp_path).predict(features), model.predict(features)
    )


def test_an_epidemic_that_fills_its_own_large_country_has_not_escaped():
    infected = np.array([1.4e9, 2.0e9, 2.2e9])
    assert formula.has_escaped(infected, np.full(3, 1.4e9), 8e9).tolist() == [0, 0, 1]
