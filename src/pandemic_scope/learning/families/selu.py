"""A self-normalising net (Klambauer et al., 2017), trained by Keras on TensorFlow.

The trained net is kept as its weight arrays and evaluated in NumPy, so that predicting and serving
need neither TensorFlow nor the ten seconds it takes to import.
"""

import contextlib
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.family import Fitting

IMPORTS: list[str] = []
FITS_QUANTILES = True

_FILE = "weights.npz"
_ALPHA, _SCALE = 1.6732632423543772, 1.0507009873554805
_ROWS_AT_ONCE = 8192


class Params(Settings):
    layers: Annotated[int, Field(ge=1, le=100)]
    units: Annotated[int, Field(ge=1, le=4096)]
    learning_rate: PositiveFloat
    batch_size: PositiveInt
    epochs: PositiveInt
    patience: PositiveInt


@dataclass(frozen=True)
class Net:
    weights: list[Any]  # kernel, bias, kernel, bias, ... as Keras's ``get_weights`` gives them

    def predict(self, x: Floats) -> Floats:
        blocks = np.array_split(x, len(x) // _ROWS_AT_ONCE + 1)
        return np.concatenate([self._forward(block) for block in blocks])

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
        np.savez(folder / _FILE, *self.weights)


def build(inputs: int, layers: int, units: int, quantiles: int = 0) -> Any:
    import keras

    def dense(width: int, activation: str) -> Any:
        return keras.layers.Dense(width, activation, kernel_initializer="lecun_normal")

    hidden = [dense(units, "selu") for _ in range(layers)]
    output = dense(quantiles, "linear") if quantiles else dense(1, "sigmoid")
    return keras.Sequential([keras.Input((inputs,)), *hidden, output])


def fit(params: Params, fitting: Fitting) -> Net:
    import keras
    import tensorflow as tf

    tf.get_logger().setLevel("ERROR")
    with contextlib.suppress(RuntimeError):  # can be set only before the process's first fit
        tf.config.threading.set_intra_op_parallelism_threads(fitting.threads)
    keras.backend.clear_session()
    keras.utils.set_random_seed(fitting.seed)

    net = build(fitting.x.shape[1], params.layers, params.units, len(fitting.levels))
    steps = math.ceil(len(fitting.x) / params.batch_size)
    schedule = keras.optimizers.schedules.CosineDecay(params.learning_rate, steps * params.epochs)

    def pinball(true: Any, predicted: Any) -> Any:
        error, levels = tf.reshape(true, (-1, 1)) - predicted, tf.constant(fitting.levels)
        return tf.reduce_mean(tf.maximum(levels * error, (levels - 1) * error), axis=-1)

    loss, power = (pinball, 1.0) if fitting.levels else ("mse", 0.5)
    # Steps this small cost less than the call that starts them, so run several at once.
    net.compile(keras.optimizers.Nadam(schedule), loss, steps_per_execution=32, jit_compile=False)

    def report(epoch: int, logs: dict[str, float]) -> None:
        if not math.isfinite(logs["val_loss"]):
            raise FloatingPointError("training diverged")
        if fitting.report(epoch + 1, logs["loss"] ** power, logs["val_loss"] ** power):
            net.stop_training = True

    def single(*arrays: Floats) -> tuple[Any, ...]:
        return tuple(array.astype(np.float32) for array in arrays)

    net.fit(
        *single(fitting.x, fitting.y),
        validation_data=single(fitting.x_validation, fitting.y_validation),
        batch_size=params.batch_size,
        validation_batch_size=_ROWS_AT_ONCE,
        epochs=params.epochs,
        callbacks=[
            keras.callbacks.EarlyStopping(patience=params.patience, restore_best_weights=True),
            keras.callbacks.LambdaCallback(on_epoch_end=report),
        ],
        verbose=0,
    )
    return Net(net.get_weights())


def load(folder: Path) -> Net:
    with np.load(folder / _FILE) as arrays:
        return Net([arrays[f"arr_{number}"] for number in range(len(arrays))])
