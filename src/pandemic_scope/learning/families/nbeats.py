"""N-BEATS (Oreshkin et al., 2020) with generic bases, trained by Keras and evaluated in NumPy.

Each block adds to the forecast, and takes what it has explained (its backcast) from the inputs
that the next block sees. Covariates are treated as the lags are.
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


class Params(networks.Training):
    blocks: Annotated[int, Field(ge=1, le=30)]
    units: Annotated[int, Field(ge=1, le=4096)]


@dataclass(frozen=True)
class Net:
    # A kernel and a bias for each of a block's two hidden layers, its forecast and its backcast.
    # The last block has no backcast.
    weights: list[Any]

    def predict(self, x: Floats) -> Floats:
        return networks.in_blocks(self._forward, x)

    def _forward(self, x: Floats) -> Floats:
        layers = list(zip(self.weights[::2], self.weights[1::2], strict=True))
        forecasts = []
        for start in range(0, len(layers), 4):
            hidden = x
            for kernel, bias in layers[start : start + 2]:
                hidden = np.maximum(hidden @ kernel + bias, 0)
            forecast, *backcast = (hidden @ k + b for k, b in layers[start + 2 : start + 4])
            forecasts.append(forecast)
            if backcast:
                x = x - backcast[0]
        total = np.sum(forecasts, axis=0)
        return total if total.shape[1] > 1 else (1 + np.tanh(total[:, 0] / 2)) / 2  # the sigmoid

    def save(self, folder: Path) -> None:
        networks.save_weights(folder, self.weights)


def build(
    inputs: int, blocks: int, units: int, levels: tuple[float, ...] = (), targets: int = 1
) -> tuple[Any, list[Any]]:
    """The Keras net, and its layers in the order in which ``Net`` takes their weights."""
    import keras

    dense = keras.layers.Dense
    residual = given = keras.Input((inputs,))
    layers, forecasts = [], []
    for block in range(blocks):
        first, second = dense(units, "relu"), dense(units, "relu")
        forecast = networks.quantile_layer(levels, targets, 1 / blocks) if levels else dense(1)
        hidden = second(first(residual))
        forecasts.append(forecast(hidden))
        layers += [first, second, forecast]
        if block < blocks - 1:
            layers.append(dense(inputs))
            residual = residual - layers[-1](hidden)
    total = sum(forecasts[1:], forecasts[0])
    return keras.Model(given, total if levels else keras.ops.sigmoid(total)), layers


def fit(params: Params, fitting: Fitting) -> Net:
    shape = (fitting.x.shape[1], params.blocks, params.units, fitting.levels, fitting.targets)
    layers: list[Any] = []

    def built() -> Any:
        net, ordered = build(*shape)
        layers.extend(ordered)
        return net

    networks.train(built, params, fitting)
    return Net([array for layer in layers for array in layer.get_weights()])


def load(folder: Path) -> Net:
    return Net(networks.load_weights(folder))
