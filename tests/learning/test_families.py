import numpy as np
import pytest

from pandemic_scope.learning.families import nbeats
from pandemic_scope.learning.family import Fitting, get_family

LEVELS = (0.1, 0.5, 0.9)
TRAINING = {"units": 16, "learning_rate": 0.02, "batch_size": 64, "epochs": 4, "patience": 4}
PARAMS = {
    "autoregression": {"ridge": 1e-4, "most_rows": 3000},
    "xgboost": {"rounds": 100, "patience": 10, "learning_rate": 0.2, "max_depth": 3},
    "selu": {"layers": 2, **TRAINING},
    "nbeats": {"blocks": 2, **TRAINING},
}


def two_targets(rows, seed):
    """A third of the second target is rubbish, which has no weight."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(rows, 3))
    y = x[:, :1] * [1, -1] + rng.normal(size=(rows, 2)) * [0.3, 0.6]
    weights = np.ones_like(y)
    y[::3, 1], weights[::3, 1] = 50, 0
    return x, y, weights


@pytest.mark.parametrize("name", PARAMS)
def test_a_family_fits_weighted_quantiles_of_several_targets(name, tmp_path):
    (x, y, weights), (*held_out, held_out_weights) = two_targets(4000, 0), two_targets(900, 1)
    fitting = Fitting(x, y, *held_out, 0, 1, lambda *_: False, LEVELS, weights, held_out_weights)
    family = get_family(name)
    family.fit(family.Params(**PARAMS[name]), fitting).save(tmp_path)

    x, y, weights = two_targets(3000, 2)
    quantiles = family.load(tmp_path).predict(x).reshape(-1, 2, 3)
    for target, slope in enumerate([1, -1]):
        below = (y[..., None] < quantiles)[weights[:, target] > 0, target]
        np.testing.assert_allclose(below.mean(axis=0), LEVELS, atol=0.06)
        assert np.abs(quantiles[:, target, 1] - slope * x[:, 0]).mean() < 0.2


def test_the_autoregression_also_fits_a_mean():
    x = np.random.default_rng(0).normal(size=(200, 2))
    y, family = 0.5 + 0.1 * x[:, 1], get_family("autoregression")
    fitted = family.fit(family.Params(ridge=1e-6), Fitting(x, y, x, y, 0, 1, lambda *_: False))
    np.testing.assert_allclose(fitted.predict(x), y, atol=1e-4)


@pytest.mark.parametrize("levels", [(), LEVELS])
def test_the_numpy_nbeats_is_the_keras_one(levels):
    net, layers = nbeats.build(inputs=5, blocks=3, units=8, levels=levels)
    rng = np.random.default_rng(0)
    net.set_weights([rng.normal(0, 0.4, array.shape) for array in net.get_weights()])
    x = rng.normal(size=(20, 5))
    copy = nbeats.Net([array for layer in layers for array in layer.get_weights()])
    np.testing.assert_allclose(copy.predict(x), net(x).numpy().squeeze(), atol=1e-4)
