"""Fit a model, keeping its training curve and saying now and then how it goes."""

import logging
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from pandemic_scope.core.engine import usable_cores
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.model import FitRequest, Model

log = logging.getLogger(__name__)

_QUIET_SECONDS = 20
_Model = TypeVar("_Model", bound=Model)


class CurvePoint(NamedTuple):
    """The loss after a boosting round or an epoch."""

    step: int
    train: float
    validation: float


def fit_model(
    kind: type[_Model],
    family: str,
    params: Mapping[str, Any],
    train: Examples,
    validation: Examples,
    seed: int,
    threads: int | None = None,
    should_stop: Callable[[list[CurvePoint]], bool] = lambda curve: False,
    stop_diverging: bool = False,
) -> tuple[_Model, list[CurvePoint]]:
    """Fit on ``train``, stopping early on ``validation`` or when ``should_stop`` says so."""
    curve: list[CurvePoint] = []
    last_logged = time.monotonic()

    def report(step: int, train_loss: float, validation_loss: float) -> bool:
        nonlocal last_logged
        curve.append(CurvePoint(step, train_loss, validation_loss))
        if time.monotonic() - last_logged > _QUIET_SECONDS:
            last_logged = time.monotonic()
            log.info("  %s step %d: validation error %.4g", family, step, validation_loss)
        return should_stop(curve)

    request = FitRequest(
        family, params, train, validation, seed, threads or usable_cores(), report, stop_diverging
    )
    return kind.fit(request), curve
