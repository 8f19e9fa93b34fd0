"""Suggestions, pruning and parameter importances from Optuna, and a search as an Optuna study."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState

from pandemic_scope.learning.fitting import CurvePoint
from pandemic_scope.learning.search.settings import Choice, Search, Space, Span
from pandemic_scope.learning.search.trial import Trial

optuna.logging.set_verbosity(optuna.logging.WARNING)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)

Params = dict[str, Any]

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}
_KEPT_PERCENT = {"median": 50.0, "percentile": 25.0}


def _distribution(values: Span | Choice) -> BaseDistribution:
    if isinstance(values, Choice):
        return CategoricalDistribution(values.choices)
    if values.whole:
        low, high, step = int(values.low), int(values.high), int(values.step or 1)
        return IntDistribution(low, high, log=values.log, step=step)
    return FloatDistribution(values.low, values.high, log=values.log, step=values.step)


def _distributions(space: Space) -> dict[str, BaseDistribution]:
    return {name: _distribution(values) for name, values in space.items()}


def _frozen(space: Space, params: Params, state: TrialState, **results: Any) -> FrozenTrial:
    searched = {name: params[name] for name in space}
    return optuna.trial.create_trial(
        state=state, params=searched, distributions=_distributions(space), **results
    )


def _finished(space: Space, trial: Trial) -> FrozenTrial:
    return _frozen(
        space,
        trial.params,
        _STATES[trial.state],
        value=trial.loss if math.isfinite(trial.loss) else None,
        intermediate_values={index: point.validation for index, point in enumerate(trial.curve)},
        user_attrs=dict(trial.metrics),
    )


def _replay(space: Space, history: Sequence[Trial], **options: Any) -> optuna.Study:
    study = optuna.create_study(direction="minimize", **options)
    study.add_trials(_finished(space, trial) for trial in history if trial.state != "failed")
    return study


def suggest(
    space: Space, search: Search, history: list[Trial], running: list[Params], seed: int
) -> Params:
    if search.sampler == "random":
        return suggest_at_random(space, seed)
    # The "constant liar" takes running trials for poor ones, which steers the next elsewhere.
    sampler = optuna.samplers.TPESampler(
        n_startup_trials=search.startup_trials, seed=seed, constant_liar=True
    )
    study = _replay(space, history, sampler=sampler)
    study.add_trials(_frozen(space, params, TrialState.RUNNING) for params in running)
    return study.ask(_distributions(space)).params


def suggest_at_random(space: Space, seed: int) -> Params:
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))
    return study.ask(_distributions(space)).params


def suggest_evenly(space: Space, number: int, seed: int) -> Params:
    """Point ``number`` of a Sobol sequence, which fills a space more evenly than chance does."""
    sampler = optuna.samplers.QMCSampler(scramble=True, seed=seed, warn_independent_sampling=False)
    study = optuna.create_study(sampler=sampler)
    for _ in range(number + 2):  # the sequence starts once a first trial has shown it the space
        trial = study.ask(_distributions(space))
        study.tell(trial, 0.0)
    return trial.params


@dataclass
class OptunaPruner:
    """Judges a running trial against those finished when it began. Travels with it to a worker."""

    search: Search
    history: list[Trial]

    @cached_property
    def _trial(self) -> optuna.Trial:
        if self.search.pruner == "hyperband":
            return self._hyperband_study().ask()
        pruner = optuna.pruners.PercentilePruner(
            _KEPT_PERCENT[self.search.pruner],
            n_startup_trials=self.search.startup_trials,
            n_warmup_steps=self.search.warmup_reports,
        )
        return _replay({}, self.history, pruner=pruner).ask()

    def _hyperband_study(self) -> optuna.Study:
        """Hyperband keeps its rungs in the trials that it has judged, so it judges them again."""
        # The name, with a trial's number, decides its bracket.
        study = optuna.create_study(study_name="search", pruner=optuna.pruners.HyperbandPruner())
        for past in self.history:
            trial = study.ask()
            for index, point in enumerate(past.curve):
                trial.report(point.validation, index)
                trial.should_prune()
            study.tell(trial, past.loss if past.state == "complete" else None, _STATES[past.state])
        return study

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


def store_study(storage: str, name: str, space: Space, trials: Sequence[Trial]) -> None:
    """Write a search where Optuna's own tools can read it. The journal stays its true record."""
    if name in optuna.get_all_study_names(storage):
        optuna.delete_study(study_name=name, storage=storage)
    study = optuna.create_study(storage=storage, study_name=name, direction="minimize")
    study.set_metric_names([f"val_{trials[0].objective}"])
    for trial in trials:
        frozen = _finished(space, trial)
        frozen.datetime_start = datetime.fromtimestamp(trial.started)
        frozen.datetime_complete = datetime.fromtimestamp(trial.ended)
        study.add_trial(frozen)
