"""A self-normalising net (Klambauer et al., 2017), trained by Keras on TensorFlow.

The trained net is kept as its weight arrays and evaluated in NumPy, so that predicting and serving
need neither TensorFlow nor the ten seconds it takes to import.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pandemic_scope.core.arrays import Floats
from pandemic_scope.learning import networks
from pandemic_scope.learning.family import Fitting

IMPORTS: list[str] = []
FITS_QUANTILES = True

_ALPHA, _SCALE = 1.6732632423543772, 1.0507009873554805


class Params(networks.Training):
    layers: Annotated[int, Field(ge=1, le=100)]
    units: Annotated[int, Field(ge=1, le=4096)]


@dataclass(frozen=True)
class Net:
    weights: list[Any]  # kernel, bias, kernel, bias, ... as Keras's ``get_weights`` gives them

    def predict(self, x: Floats) -> Floats:
        return networks.in_blocks(self._forward, x)

    def _forward(self, x: Floats) -> Floats:
        *hidden, (kernel, bias) = zip(self.weights[::2], self.weights[1::2], strict=True)
        for layer_kernel, layer_bias in hidden:
            x = x @ layer_kernel + layer_bias
            x = _SCALE * (np.maximum(x, 0) + _ALPHA * (np.exp(np.minimum(x, 0)) - 1))
        if len(bias) > 1:  # quantiles
            return x @ kernel + bias
        from scipy.special import expit

        return expit(x @ kernel + bias)[:, 0]

    def save(self, folder: Path) -> None:
        networks.save_weights(folder, self.weights)


def build(
    inputs: int, layers: int, units: int, levels: tuple[float, ...] = (), targets: int = 1
) -> Any:
    import keras

    def dense(width: int, activation: str) -> Any:
        return keras.layers.Dense(width, activation, kernel_initializer="lecun_normal")

    hidden = [dense(units, "selu") for _ in range(layers)]
    if targets > 1:
        output = networks.quantile_layer(levels, targets)
    else:
        output = dense(len(levels), "linear") if levels else dense(1, "sigmoid")
    return keras.Sequential([keras.Input((inputs,)), *hidden, output])


def fit(params: Params, fitting: Fitting) -> Net:
    shape = (fitting.x.shape[1], params.layers, params.units, fitting.levels, fitting.targets)
    return Net(networks.train(lambda: build(*shape), params, fitting))


def load(folder: Path) -> Net:
    return Net(networks.load_weights(folder))
