"""Suggestions, pruning and parameter importances from Optuna."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import TrialState

from pandemic_scope.learning.fitting import CurvePoint
from pandemic_scope.learning.search.settings import Choice, Search, Space, Span
from pandemic_scope.learning.search.trial import Trial

optuna.logging.set_verbosity(optuna.logging.WARNING)

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED}
_KEPT_PERCENT = {"median": 50.0, "percentile": 25.0}


def _distribution(values: Span | Choice) -> BaseDistribution:
    if isinstance(values, Choice):
        return CategoricalDistribution(values.choices)
    if values.whole:
        return IntDistribution(int(values.low), int(values.high), values.log, int(values.step or 1))
    return FloatDistribution(values.low, values.high, values.log, values.step)


def _replay(space: Space, history: list[Trial], **options: Any) -> optuna.Study:
    study = optuna.create_study(direction="minimize", **options)
    study.add_trials(
        optuna.trial.create_trial(
            state=_STATES[trial.state],
            value=trial.loss,
            params={name: trial.params[name] for name in space},
            distributions={name: _distribution(values) for name, values in space.items()},
            intermediate_values={
                index: point.validation for index, point in enumerate(trial.curve)
            },
        )
        for trial in history
        if trial.state in _STATES
    )
    return study


def suggest(space: Space, search: Search, history: list[Trial], seed: int) -> dict[str, Any]:
    sampler = (
        optuna.samplers.TPESampler(n_startup_trials=search.startup_trials, seed=seed)
        if search.sampler == "bayesian"
        else optuna.samplers.RandomSampler(seed)
    )
    study = _replay(space, history, sampler=sampler)
    return study.ask({name: _distribution(values) for name, values in space.items()}).params


@dataclass
class OptunaPruner:
    """Judges a running trial against those finished when it began. Travels with it to a worker."""

    search: Search
    history: list[Trial]

    @cached_property
    def _trial(self) -> optuna.Trial:
        pruner = optuna.pruners.PercentilePruner(
            _KEPT_PERCENT[self.search.pruner],
            n_startup_trials=self.search.startup_trials,
            n_warmup_steps=self.search.warmup_reports,
        )
        return _replay({}, self.history, pruner=pruner).ask()

    def __call__(self, curve: list[CurvePoint]) -> bool:
        self._trial.report(curve[-1].validation, len(curve) - 1)
        return self._trial.should_prune()


def parameter_importances(space: Space, history: list[Trial], seed: int) -> dict[str, float]:
    """Each parameter's share of the variation in score; empty when the trials show none."""
    complete = [trial for trial in history if trial.state == "complete"]
    if not space or len({trial.loss for trial in complete}) < 2:
        return {}
    with warnings.catch_warnings(action="ignore"):
        evaluator = optuna.importance.FanovaImportanceEvaluator(n_trees=16, seed=seed)
        return optuna.importance.get_param_importances(
            _replay(space, complete), evaluator=evaluator
        )
