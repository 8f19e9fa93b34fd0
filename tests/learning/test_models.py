import numpy as np
import pytest
from sklearn import metrics

from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle, save_bundle
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.families import selu
from pandemic_scope.learning.fitting import fit_model
from pandemic_scope.learning.importance import permutation_importance
from pandemic_scope.learning.metrics import score, score_by_size
from pandemic_scope.learning.scaling import Scaling
from pandemic_scope.toll.compare import cross_validate
from pandemic_scope.toll.metrics import noise_ceiling
from pandemic_scope.toll.model import TollModel
from support import toy_examples

PARAMS = {
    "xgboost": {
        "rounds": 80,
        "patience": 10,
        "learning_rate": 0.2,
        "max_depth": 4,
        "subsample": 0.8,
    },
    "selu": {
        "layers": 3,
        "units": 20,
        "learning_rate": 0.01,
        "batch_size": 64,
        "epochs": 8,
        "patience": 3,
    },
}
TRAIN, VALIDATION, TEST = (toy_examples(n, seed) for seed, n in enumerate((1500, 300, 300)))


@pytest.fixture(scope="module", params=PARAMS)
def model(request):
    return fit_model(TollModel, request.param, PARAMS[request.param], TRAIN, VALIDATION, seed=0)[0]


def test_a_family_learns_what_matters(model):
    assert score(TEST.targets, model.predict(TEST.features))["r2"] > 0.95
    falls = permutation_importance(
        model.predict, TEST.features, TEST.targets, np.random.default_rng(0)
    )
    assert falls["a"] > falls["b"] > 0.05 > falls["noise"]


def test_seed_zero_repeats_and_another_seed_does_not(model):
    again, other = (
        fit_model(TollModel, model.family, PARAMS[model.family], TRAIN, VALIDATION, seed)[
            0
        ].predict(TEST.features)
        for seed in (0, 1)
    )
    np.testing.assert_allclose(again, model.predict(TEST.features), rtol=1e-5)
    assert not np.allclose(other, again, rtol=1e-5)


def test_a_bundle_round_trips_and_names_a_truncated_file(model, tmp_path):
    save_bundle(tmp_path / "model", model, TEST.features, lambda folder: None, "toll")
    reopened = Bundle.open(tmp_path / "model").model
    np.testing.assert_array_equal(
        reopened.predict(TEST.features.iloc[:, ::-1]), model.predict(TEST.features)
    )
    (weights,) = (
        path for path in (tmp_path / "model").iterdir() if path.stem in ("booster", "weights")
    )
    weights.write_bytes(weights.read_bytes()[:100])
    with pytest.raises(UserError, match=f"{weights.name} is damaged"):
        Bundle.open(tmp_path / "model")


def test_the_numpy_net_is_the_keras_net():
    net = selu.build(inputs=19, layers=9, units=70)
    assert net.count_params() == 41_231
    x = np.random.default_rng(0).normal(size=(50, 19))
    np.testing.assert_allclose(
        selu.Net(net.get_weights()).predict(x), net(x).numpy()[:, 0], atol=1e-5
    )


def test_scaling_standardises_any_spread_and_refuses_gaps():
    wild = Examples(10 ** (20 * TRAIN.features), TRAIN.targets)
    scaling = Scaling.fit(wild)
    inputs = scaling.inputs(wild.features)
    np.testing.assert_allclose([inputs.mean(axis=0), inputs.std(axis=0) - 1], 0, atol=0.03)
    with pytest.raises(UserError, match="feature b must be a finite number"):
        scaling.inputs(wild.features.assign(b=np.nan))


def test_scores_agree_with_scikit_learn():
    guess = TEST.targets * 0.8 + 1e7
    scores = score(TEST.targets, guess)
    assert scores["r2"] == pytest.approx(metrics.r2_score(TEST.targets, guess))
    assert scores["rmse"] == pytest.approx(metrics.root_mean_squared_error(TEST.targets, guess))
    bands = score_by_size(TEST.targets, guess)
    assert np.average(bands["mae"], weights=bands["n"]) == pytest.approx(scores["mae"])
    assert scores["mae"] == pytest.approx(metrics.mean_absolute_error(TEST.targets, guess))


def test_the_noise_ceiling_is_the_score_of_the_true_mean():
    signal, *noise = np.random.default_rng(0).normal(size=(3, 200_000)) * [[3], [1], [1]]
    assert noise_ceiling(signal + noise[0], signal + noise[1]) == pytest.approx(0.9, abs=0.002)


def test_cross_validation_never_scores_a_row_that_it_fitted():
    scored = []

    def learn(fitted, held_out):
        assert fitted.features.index.intersection(held_out.features.index).empty
        scored.extend(held_out.features.index)
        return held_out.targets

    assert cross_validate(learn, TEST, folds=3, most_rows=50)["rows"] == 50
    assert sorted(scored) == list(range(len(TEST)))
