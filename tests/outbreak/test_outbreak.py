import numpy as np
import pandas as pd
import pytest

from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.fitting import fit_model
from pandemic_scope.learning.importance import shapley_values
from pandemic_scope.outbreak.features import DEATHS_SO_FAR
from pandemic_scope.outbreak.model import LEVELS, QuantileModel, log_totals
from pandemic_scope.outbreak.simulation.reported import CASES, DEATHS
from pandemic_scope.outbreak.simulation.settings import TARGETS
from pandemic_scope.outbreak.simulation.simulator import RealisticSimulator
from support import compose_config, small_world

pytestmark = pytest.mark.xdist_group("taught")  # which compiles the same kernel

SETTINGS = compose_config("experiment=realistic").realistic
EVEN = SETTINGS.scatter.model_copy(update=dict.fromkeys(type(SETTINGS.scatter).model_fields, 0.0))
UNCHECKED = {
    "response_chance": 1e-12,
    "drift": 1e-9,
    "death_share": 1,
    "latent_days": 3,
    "infectious_days": 4,
}


def simulated(ids, threads=None, scatter=SETTINGS.scatter, **fixed):
    priors = SETTINGS.priors.model_copy(
        update={name: (value, value) for name, value in fixed.items()}
    )
    settings = SETTINGS.model_copy(update={"priors": priors, "scatter": scatter})
    simulator = RealisticSimulator(small_world(), settings, 450, 3)
    return simulator.run(simulator.draw(np.array(ids)), threads)


def test_a_scenario_depends_on_its_id_alone():
    whole = simulated(range(60), 2)
    pd.testing.assert_frame_equal(
        whole[whole["scenario"] >= 30].reset_index(drop=True), simulated(range(30, 60), 1)
    )


def test_reports_are_whole_people_and_totals_only_rise():
    rows = simulated(range(400))
    counts = rows[["total_cases", "total_deaths", *TARGETS, *CASES, *DEATHS]]
    assert ((counts >= 0) & (counts % 1 == 0)).all(axis=None)
    assert (np.diff(rows[["total_deaths", *TARGETS]]) >= 0).all()
    assert (rows["total_cases"] >= rows["total_deaths"]).all()
    assert rows["deaths_world"].max() < small_world().population.sum()
    assert rows["days_since_first_death"].between(*SETTINGS.windows).all()
    assert rows["fatality"].min() < 0.001 < 0.5 < rows["fatality"].max()


def test_an_unchecked_epidemic_has_the_final_size_of_the_theory_and_a_response_cuts_it():
    disease = {"r0": 2, "fatality": 0.01, "first_cases": 30, "offspring_k": 10}
    toll = simulated(range(8), scatter=EVEN, **UNCHECKED, **disease)["deaths_world"].median()
    assert toll == pytest.approx(0.7968 * 0.01 * small_world().population.sum(), rel=0.02)
    held = simulated(
        range(8),
        scatter=EVEN,
        **UNCHECKED | {"response_chance": 1},
        **disease,
        response_r=0.6,
        relaxed_r=0.9,
    )
    assert held["deaths_world"].median() < toll / 100


def test_chance_ends_some_outbreaks_that_could_have_grown():
    rows = simulated(
        range(200), scatter=EVEN, **UNCHECKED, r0=2, fatality=0.7, first_cases=1, offspring_k=0.5
    )
    tolls = rows.groupby("scenario")["deaths_world"].first()
    assert 0.3 < (tolls < 200).mean() < 0.9
    assert not tolls.between(200, 1e6).any()


def toy(n, seed):
    rng = np.random.default_rng(seed)
    features = pd.DataFrame(
        {DEATHS_SO_FAR: np.log1p(rng.integers(1, 200, n)), "growth": rng.random(n)}
    )
    added = rng.poisson(
        np.exp(4 * features[["growth"]].to_numpy() + rng.standard_t(5, (n, 3)).clip(-9, 9) - 1)
    )
    return Examples(
        features, np.expm1(features[[DEATHS_SO_FAR]].to_numpy()).round() + added.cumsum(axis=1)
    )


@pytest.mark.parametrize(
    ("family", "params"),
    [
        ("xgboost", {"rounds": 10, "patience": 5, "learning_rate": 0.1, "max_depth": 3}),
        (
            "selu",
            {
                "layers": 2,
                "units": 16,
                "learning_rate": 0.01,
                "batch_size": 256,
                "epochs": 4,
                "patience": 1,
            },
        ),
    ],
)
def test_calibration_gives_even_a_poor_fit_its_coverage_and_quantiles_never_cross(family, params):
    model, test = (
        fit_model(QuantileModel, family, params, toy(2000, 0), toy(300, 1), 0, 1)[0],
        toy(9000, 3),
    )

    def worst_miss(its):
        below = (log_totals(test.targets)[..., None] <= its.log_quantiles(test.features)).mean(
            axis=0
        )
        return np.abs(below - LEVELS).max()

    calibrated = model.calibrated(toy(9000, 2))
    assert worst_miss(calibrated) < min(0.025, worst_miss(model))
    deaths = calibrated.predict(test.features).reshape(-1, 3, len(LEVELS))
    assert (np.diff(deaths, axis=1) >= 0).all()
    assert (np.diff(deaths, axis=2) >= 0).all()
    assert (deaths[:, 0, 0] >= np.expm1(test.features[DEATHS_SO_FAR]).round()).all()


def test_shapley_values_split_a_product_evenly_and_ignore_what_does_not_matter():
    background, row = pd.DataFrame(0.0, [0], list("abcd")), pd.Series(2.0, list("abcd"))
    usual, shares = shapley_values(
        lambda x: (1 + x["a"] * x["b"] + x["c"]).to_numpy(),
        row,
        background,
        {name: [name] for name in "abcd"},
    )
    assert (usual, shares) == (1, pytest.approx({"a": 2, "b": 2, "c": 2, "d": 0}))
