"""Covariance functions with learned hyperparameters. Importing this loads TensorFlow."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import tensorflow as tf

from pandemic_scope.core.arrays import Floats

_PERIOD_PRIOR_SD = 0.01  # of its log, round one year


def variable(value: Any) -> Any:
    return tf.Variable(np.asarray(value, float), dtype=tf.float64)


@dataclass(frozen=True)
class Term:
    kind: Literal["periodic", "rbf", "matern"]
    columns: Sequence[int]
    length: float = 1.0  # to start from
    variance: float = 1.0


class SumKernel:
    """Each term has a variance, and a length for each of its columns. Matérn's order is 3/2."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = [term for term in terms if len(term.columns)]
        self.log_variances = variable(np.log([term.variance for term in self._terms]))
        self.log_lengths = [
            variable(np.full(len(term.columns), np.log(term.length))) for term in self._terms
        ]
        self.log_period = variable(0.0)
        self.variables = [self.log_variances, *self.log_lengths, self.log_period]

    def __call__(self, a: Any, b: Any) -> Any:
        total = 0
        for number, term in enumerate(self._terms):
            left = self._scaled(a, term, self.log_lengths[number])
            right = self._scaled(b, term, self.log_lengths[number])
            squares = (
                tf.reduce_sum(left**2, 1)[:, None]
                + tf.reduce_sum(right**2, 1)
                - 2 * tf.matmul(left, right, transpose_b=True)
            )
            if term.kind == "matern":
                distance = tf.sqrt(3 * tf.maximum(squares, 1e-20))
                total += (1 + distance) * tf.exp(self.log_variances[number] - distance)
            else:
                total += tf.exp(self.log_variances[number] - squares / 2)
        return total

    def _scaled(self, points: Any, term: Term, log_lengths: Any) -> Any:
        chosen = tf.gather(points, list(term.columns), axis=1)
        if term.kind == "periodic":  # an RBF kernel on the circle
            angle = 2 * np.pi * chosen / tf.exp(self.log_period)
            chosen = tf.concat([tf.sin(angle), tf.cos(angle)], axis=1)
        return chosen / tf.exp(log_lengths)

    def prior_variance(self) -> Any:
        return tf.reduce_sum(tf.exp(self.log_variances))

    def penalty(self) -> Any:
        return (self.log_period / _PERIOD_PRIOR_SD) ** 2 / 2


class Embedding:
    """Three dense ReLU layers, and a linear one down to the few features that a kernel sees."""

    WIDTHS = (64, 32, 16, 4)

    def __init__(self, inputs: int, rng: np.random.Generator) -> None:
        sizes = [inputs, *self.WIDTHS]
        self._weights = [
            variable(rng.normal(0, np.sqrt(2 / rows), (rows, columns)))
            for rows, columns in itertools.pairwise(sizes)
        ]
        self._biases = [variable(np.zeros(width)) for width in self.WIDTHS]
        self.variables = [*self._weights, *self._biases]

    def __call__(self, points: Floats | Any) -> Any:
        for layer, (weights, bias) in enumerate(zip(self._weights, self._biases, strict=True)):
            points = tf.matmul(tf.nn.relu(points) if layer else points, weights) + bias
        return points
