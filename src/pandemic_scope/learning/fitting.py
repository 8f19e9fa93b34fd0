"""Fit a family: to the toll's mean or, where the examples have several targets, to their
quantiles.
"""

import logging
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pandemic_scope.core.engine import usable_cores
from pandemic_scope.errors import UserError
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.family import Fitting, get_family
from pandemic_scope.learning.model import TrainedModel
from pandemic_scope.learning.scaling import Scaling
from pandemic_scope.outbreak import model as quantile_model
from pandemic_scope.outbreak.model import QuantileModel

log = logging.getLogger(__name__)

Model = TrainedModel | QuantileModel
_QUIET_SECONDS = 20


class CurvePoint(NamedTuple):
    """The error after a boosting round or an epoch: RMSE in deaths, or the pinball loss."""

    step: int
    train: float
    validation: float


def fit_model(
    family: str,
    params: Mapping[str, Any],
    train: Examples,
    validation: Examples,
    seed: int,
    threads: int | None = None,
    should_stop: Callable[[list[CurvePoint]], bool] = lambda curve: False,
) -> tuple[Model, list[CurvePoint]]:
    """Fit on ``train``, stopping early on ``validation`` or when ``should_stop`` says so."""
    module, scaling, has_quantiles = get_family(family), Scaling.fit(train), train.deaths.ndim > 1
    if has_quantiles and not getattr(module, "FITS_QUANTILES", False):
        raise UserError(f"the {family} family does not fit quantiles")
    curve: list[CurvePoint] = []
    last_word, unit = time.monotonic(), 1 if has_quantiles else scaling.most_deaths

    def report(step: int, *errors: float) -> bool:
        nonlocal last_word
        curve.append(CurvePoint(step, *(error * unit for error in errors)))
        if time.monotonic() - last_word > _QUIET_SECONDS:
            last_word = time.monotonic()
            log.info("  %s step %d: validation error %.4g", family, step, curve[-1].validation)
        return should_stop(curve)

    (x, y), held_out = (
        (
            quantile_model.stacked(scaling, examples)
            if has_quantiles
            else (scaling.inputs(examples.features), scaling.targets(examples.deaths))
        )
        for examples in (train, validation)
    )
    levels = tuple(quantile_model.LEVELS.tolist()) if has_quantiles else ()
    estimator = module.fit(
        module.Params(**params),
        Fitting(x, y, *held_out, seed, threads or usable_cores(), report, levels),
    )
    return (QuantileModel if has_quantiles else TrainedModel)(family, scaling, estimator), curve
