"""Run a search until its journal holds the wanted number of trials."""

import importlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pandemic_scope.core.engine import Engine
from pandemic_scope.errors import UserError
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.model import Model
from pandemic_scope.learning.search import with_optuna
from pandemic_scope.learning.search.journal import Journal
from pandemic_scope.learning.search.settings import FamilySettings, Search
from pandemic_scope.learning.search.trial import Trial, failed_trial, run_trial
from pandemic_scope.learning.search.with_optuna import OptunaPruner, Params

_MOST_REDRAWS = 300


@dataclass(frozen=True)
class SearchJob:
    kind: type[Model]
    family: str
    settings: FamilySettings
    search: Search
    seed: int

    def identity(self) -> dict[str, Any]:
        """Changing any of these starts a new search. Changing the budget carries one on."""
        return {
            "family": self.family,
            "seed": self.seed,
            **self.settings.model_dump(mode="json", exclude={"final"}),
            **self.search.model_dump(mode="json", exclude={"trials", "timeout", "workers"}),
        }

    def next_params(
        self, number: int, history: list[Trial], running: Sequence[Params] = ()
    ) -> Params:
        """The first trial takes the configured parameters, where they lie in the space.

        No point is tried twice until a small space has none left.
        """
        given, space = self.settings.params, self.settings.searched
        inside = all(name in given and given[name] in values for name, values in space.items())
        if not space or (number == 0 and inside):
            return dict(given)
        # A seed for each trial makes a resumed search suggest what an unbroken one would have.
        seed = int(np.random.SeedSequence([self.seed, number]).generate_state(1)[0] >> 2)
        tried = [*(trial.params for trial in history), *running]
        params = given | self._suggestion(number, history, list(running), seed)
        for attempt in range(1, _MOST_REDRAWS):
            if params not in tried:
                break
            params = given | with_optuna.suggest_at_random(space, seed + attempt)
        return params

    def _suggestion(
        self, number: int, history: list[Trial], running: list[Params], seed: int
    ) -> Params:
        space = self.settings.searched
        if self.search.sampler == "sobol":
            return with_optuna.suggest_evenly(space, number, self.seed)
        if self.settings.tuner == "optuna":
            return with_optuna.suggest(space, self.search, history, running, seed)
        from pandemic_scope.learning.search import with_keras_tuner  # loads TensorFlow

        return with_keras_tuner.suggest(space, self.search, history, running, seed)

    def pruner(self, history: list[Trial]) -> OptunaPruner | None:
        """Nets are left out of the median rules: a slow starter often ends best."""
        by_median = self.search.pruner in ("median", "percentile")
        if self.search.pruner == "hyperband" or (by_median and self.settings.tuner == "optuna"):
            return OptunaPruner(self.search, list(history))
        return None


def run_search(
    job: SearchJob,
    train: Examples,
    validation: Examples,
    journal: Journal,
    engine: Engine,
    on_trial: Callable[[Trial], None],
) -> list[Trial]:
    """The first ``search.trials`` trials, running those that the journal lacks.

    ``on_trial`` sees every one of them, kept or new. No trial starts after ``search.timeout``.
    """
    history = [trial for trial in journal.trials() if trial.number < job.search.trials]
    for trial in history:
        on_trial(trial)
    missing = sorted(set(range(job.search.trials)) - {trial.number for trial in history})
    deadline = time.time() + (job.search.timeout or np.inf)
    launched: dict[int, tuple[dict[str, Any], float]] = {}

    def tasks() -> Iterator[tuple[int, tuple[Any, ...]]]:
        data = engine.share((train.take(slice(job.search.rows)), validation)) if missing else None
        for number in missing:
            if time.time() > deadline and (history or launched):
                return
            running = [params for params, _ in launched.values()]
            params = job.next_params(number, history, running)
            launched[number] = (params, time.time())
            pruner = job.pruner(history)
            yield (
                number,
                (number, job.kind, job.family, params, data, job.seed, engine.threads, pruner),
            )

    for number, future in engine.run(run_trial, tasks(), at_once=job.search.workers):
        try:
            trial = future.result()
        except engine.task_killed_its_workers as error:
            trial = failed_trial(number, *launched[number], error, job.kind.objective)
        del launched[number]
        journal.add(trial)
        history.append(trial)
        on_trial(trial)

    if not any(trial.state == "complete" for trial in history):
        # The cause is likely to lie outside the parameters, so let the next attempt start afresh.
        for trial in history:
            journal.remove(trial)
        raise UserError(
            f"all {len(history)} {job.family} trials failed; the last: {history[-1].error}"
        )
    return sorted(history, key=lambda trial: trial.number)


def load_libraries(families: Mapping[str, FamilySettings]) -> None:
    """Before threads start, because two that import the same large library at once can fail."""
    for family, settings in families.items():
        for library in [settings.tuner, *get_family(family).IMPORTS]:
            importlib.import_module(library)
