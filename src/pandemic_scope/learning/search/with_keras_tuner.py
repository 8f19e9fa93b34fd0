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
            # By position, because Keras Tuner refuses values of mixed types, such as 0 and 0.5.
            declared.Choice(name, list(range(len(values.choices))))
        elif values.low == values.high:
            declared.Fixed(name, values.low)
        else:
            declare = declared.Int if values.whole else declared.Float
            declare(name, values.low, values.high, values.step, "log" if values.log else "linear")
    return declared


def suggest(
    space: Space, search: Search, history: list[Trial], running: list[dict[str, Any]], seed: int
) -> dict[str, Any]:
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

    def add(params: dict[str, Any], status: str) -> Any:
        values = declared.copy()
        values.values = {
            name: kind.choices.index(params[name]) if isinstance(kind, Choice) else params[name]
            for name, kind in space.items()
        }
        trial = TunerTrial(values, str(len(oracle.trials)), status=status)
        oracle.trials[trial.trial_id] = trial
        return trial

    scored = [trial for trial in history if trial.metrics]
    for trial in history:
        if scored and trial.state != "failed":  # one that diverged counts as the worst so far
            loss = min(trial.loss, max(other.loss for other in scored))
            add(trial.params, "COMPLETED").score = math.log(loss + 1)
    for worker, params in enumerate(running):
        oracle.ongoing_trials[f"worker {worker}"] = add(params, "RUNNING")
    with warnings.catch_warnings(action="ignore"):  # its Gaussian process frets about convergence
        suggested = oracle.populate_space("next")["values"]
    return {
        name: kind.choices[suggested[name]] if isinstance(kind, Choice) else _plain(suggested[name])
        for name, kind in space.items()
    }


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value
