"""One trial: running it, and the record that it leaves."""

import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.fitting import CurvePoint, fit_model
from pandemic_scope.learning.model import DivergedError, Model

Pruner = Callable[[list[CurvePoint]], bool]


@dataclass(frozen=True)
class Trial:
    """``params`` holds every parameter, searched or not. ``metrics`` are on validation data."""

    number: int
    params: dict[str, Any]
    state: Literal["complete", "pruned", "failed"]
    started: float
    ended: float
    metrics: dict[str, float] = field(default_factory=dict)
    curve: list[CurvePoint] = field(default_factory=list)
    error: str = ""
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    objective: str = field(kw_only=True)  # which of the metrics is the loss

    @property
    def loss(self) -> float:
        return self.metrics[self.objective] if self.metrics else float("inf")


def failed_trial(
    number: int, params: dict[str, Any], started: float, error: Exception, objective: str
) -> Trial:
    reason = f"{type(error).__name__}: {error}"
    return Trial(number, params, "failed", started, time.time(), error=reason, objective=objective)


def run_trial(
    number: int,
    kind: type[Model],
    family: str,
    params: dict[str, Any],
    data: tuple[Examples, Examples],
    seed: int,
    threads: int | None,
    pruner: Pruner | None,
) -> Trial:
    """Needs no file and no store, so it runs on any worker. A failure is returned, not raised."""
    started, pruned = time.time(), False

    def should_stop(curve: list[CurvePoint]) -> bool:
        nonlocal pruned
        pruned = pruner is not None and pruner(curve)
        return pruned

    train, validation = data
    try:
        model, curve = fit_model(
            kind, family, params, train, validation, seed, threads, should_stop, stop_diverging=True
        )
        metrics = model.score(validation)
        if not metrics[kind.objective] < float("inf"):
            raise FloatingPointError("the model's predictions are not finite")
    except DivergedError as error:
        diverged = failed_trial(number, params, started, error, kind.objective)
        return replace(diverged, state="pruned")
    except Exception as error:
        return failed_trial(number, params, started, error, kind.objective)
    state: Literal["complete", "pruned"] = "pruned" if pruned else "complete"
    return Trial(
        number, params, state, started, time.time(), metrics, curve, objective=kind.objective
    )


def best_trial(trials: list[Trial]) -> Trial:
    complete = [trial for trial in trials if trial.state == "complete"]
    return min(complete, key=lambda trial: (trial.loss, trial.number))
