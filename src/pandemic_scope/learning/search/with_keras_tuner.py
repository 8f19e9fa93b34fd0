"""Suggestions from Keras Tuner's oracles.

``Tuner.search`` is left out: it runs trials in its own process only, and keeps its state in files
that a kill can leave half-written. The oracle is the part that does the searching.
"""

import math
import warnings
from typing import Any

import keras_tuner
from keras_tuner.engine.trial import Trial as TunerTrial

from pandemic_scope.learning.search.settings import Choice, Search, Space
from pandemic_scope.learning.search.trial import Trial


def _hyperparameters(space: Space) -> Any:
    declared = keras_tuner.HyperParameters()
    for name, values in space.items():
        if isinstance(values, Choice):
            declared.Choice(name, values.choices)
        elif values.low == values.high:
            declared.Fixed(name, values.low)
        else:
            declare = declared.Int if values.whole else declared.Float
            declare(name, values.low, values.high, values.step, "log" if values.log else "linear")
    return declared


def suggest(space: Space, search: Search, history: list[Trial], seed: int) -> dict[str, Any]:
    declared = _hyperparameters(space)
    options = {
        "objective": keras_tuner.Objective("log_loss", "min"),
        "hyperparameters": declared,
        "seed": seed + 1,  # Keras Tuner takes 0 to mean "at random"
    }
    free = any(len(set(values.extremes())) > 1 for values in space.values())
    oracle = (
        keras_tuner.oracles.BayesianOptimizationOracle(
            num_initial_points=search.startup_trials, **options
        )
        if search.sampler == "bayesian" and free
        else keras_tuner.oracles.RandomSearchOracle(**options)
    )
    for trial in history:
        if trial.state == "complete":
            values = declared.copy()
            values.values = {name: trial.params[name] for name in space}
            past = TunerTrial(values, str(trial.number), status="COMPLETED")
            past.score = math.log(trial.loss + 1)
            oracle.trials[past.trial_id] = past
    with warnings.catch_warnings(action="ignore"):  # its Gaussian process frets about convergence
        suggested = oracle.populate_space("next")["values"]
    return {
        name: value.item() if hasattr(value, "item") else value for name, value in suggested.items()
    }
