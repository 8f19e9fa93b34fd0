"""What the neural families share: training by Keras, and weights that are kept as plain arrays."""

import contextlib
import math
from collections.abc import Callable
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.family import Fitting

_FILE = "weights.npz"
_ROWS_AT_ONCE = 8192


class Training(Settings):
    learning_rate: PositiveFloat
    batch_size: PositiveInt
    epochs: PositiveInt
    patience: PositiveInt
    weight_decay: NonNegativeFloat = 0.0


def train(build: Callable[[], Any], params: Training, fitting: Fitting) -> list[Any]:
    """The weights of the best epoch of the net that ``build`` makes."""
    import keras
    import tensorflow as tf

    tf.get_logger().setLevel("ERROR")
    with contextlib.suppress(RuntimeError):  # can be set only before the process's first fit
        tf.config.threading.set_intra_op_parallelism_threads(fitting.threads)
    keras.backend.clear_session()
    keras.utils.set_random_seed(fitting.seed)

    net = build()
    steps = math.ceil(len(fitting.x) / params.batch_size)
    schedule = keras.optimizers.schedules.CosineDecay(params.learning_rate, steps * params.epochs)
    optimizer = keras.optimizers.Nadam(schedule, weight_decay=params.weight_decay or None)
    loss, power = (_pinball(fitting), 1.0) if fitting.levels else ("mse", 0.5)
    # Steps this small cost less than the call that starts them, so run several at once.
    net.compile(optimizer, loss, steps_per_execution=32, jit_compile=False)

    def report(epoch: int, logs: dict[str, float]) -> None:
        if not math.isfinite(logs["val_loss"]):
            raise FloatingPointError("training diverged")
        if fitting.report(epoch + 1, logs["loss"] ** power, logs["val_loss"] ** power):
            net.stop_training = True

    def arrays(x: Floats, y: Floats, weights: Floats | None) -> tuple[Any, Any]:
        true = y if weights is None else np.stack([y, weights], axis=1)
        return np.asarray(x, np.float32), np.asarray(true, np.float32)

    net.fit(
        *arrays(fitting.x, fitting.y, fitting.weights),
        validation_data=arrays(
            fitting.x_validation, fitting.y_validation, fitting.weights_validation
        ),
        batch_size=params.batch_size,
        validation_batch_size=_ROWS_AT_ONCE,
        epochs=params.epochs,
        callbacks=[
            keras.callbacks.EarlyStopping(patience=params.patience, restore_best_weights=True),
            keras.callbacks.LambdaCallback(on_epoch_end=report),
        ],
        verbose=0,
    )
    return net.get_weights()


def _pinball(fitting: Fitting) -> Callable[[Any, Any], Any]:
    import tensorflow as tf

    def of_one_target(true: Any, predicted: Any) -> Any:
        error, levels = tf.reshape(true, (-1, 1)) - predicted, tf.constant(fitting.levels)
        return tf.reduce_mean(tf.maximum(levels * error, (levels - 1) * error), axis=-1)

    def of_several(true: Any, predicted: Any) -> Any:
        # Two-dimensional throughout: TensorFlow broadcasts slowly over a short last axis.
        count = len(fitting.levels)
        error = tf.repeat(true[:, 0], count, axis=1) - predicted
        levels = tf.constant(fitting.levels * fitting.targets)
        weights = tf.repeat(true[:, 1], count, axis=1)
        return tf.reduce_mean(weights * (levels * error + tf.nn.relu(-error)), axis=-1)

    return of_one_target if fitting.weights is None else of_several


def quantile_layer(levels: tuple[float, ...], targets: int, share: float = 1.0) -> Any:
    """An output layer that starts at ``share`` of a standard normal's quantiles."""
    import keras

    start = share * np.array([NormalDist().inv_cdf(level) for level in levels * targets])
    return keras.layers.Dense(
        len(start),
        kernel_initializer="zeros",
        bias_initializer=lambda shape, dtype: keras.ops.cast(start, dtype),
    )


def in_blocks(forward: Callable[[Floats], Floats], x: Floats) -> Floats:
    blocks = np.array_split(x, len(x) // _ROWS_AT_ONCE + 1)
    return np.concatenate([forward(block) for block in blocks])


def save_weights(folder: Path, weights: list[Any]) -> None:
    np.savez(folder / _FILE, *weights)


def load_weights(folder: Path) -> list[Any]:
    with np.load(folder / _FILE) as arrays:
        return [arrays[f"arr_{number}"] for number in range(len(arrays))]
