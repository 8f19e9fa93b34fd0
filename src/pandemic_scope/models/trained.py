"""A fitted model with its preprocessing: features in, deaths out."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from pandemic_scope.arrays import Floats
from pandemic_scope.engine import usable_cores
from pandemic_scope.models.examples import Examples
from pandemic_scope.models.family import Estimator, Fitting, get_family
from pandemic_scope.models.scaling import Scaling
from pandemic_scope.storage import read_json, write_json

log = logging.getLogger(__name__)

_SCALING = "scaling.json"
_QUIET_SECONDS = 20


class CurvePoint(NamedTuple):
    """RMSE in deaths after a boosting round or an epoch."""

    step: int
    train_rmse: float
    val_rmse: float


@dataclass(frozen=True)
class TrainedModel:
    family: str
    scaling: Scaling
    estimator: Estimator

    @property
    def feature_names(self) -> list[str]:
        return list(self.scaling.knots)

    def predict(self, features: pd.DataFrame) -> Floats:
        return self.estimator.predict(self.scaling.inputs(features)) * self.scaling.most_deaths

    def save(self, folder: Path) -> None:
        write_json(folder / _SCALING, asdict(self.scaling))
        self.estimator.save(folder)

    @classmethod
    def load(cls, family: str, folder: Path) -> Self:
        scaling = Scaling.from_json(read_json(folder / _SCALING))
        return cls(family, scaling, get_family(family).load(folder))


def fit_model(
    family: str,
    params: Mapping[str, Any],
    train: Examples,
    validation: Examples,
    seed: int,
    threads: int | None = None,
    should_stop: Callable[[list[CurvePoint]], bool] = lambda curve: False,
) -> tuple[TrainedModel, list[CurvePoint]]:
    """Fit on ``train``, stopping early on ``validation`` or when ``should_stop`` says so."""
    module = get_family(family)
    scaling = Scaling.fit(train)
    curve: list[CurvePoint] = []
    last_word = time.monotonic()

    def report(step: int, *errors: float) -> bool:
        nonlocal last_word
        curve.append(CurvePoint(step, *(error * scaling.most_deaths for error in errors)))
        if time.monotonic() - last_word > _QUIET_SECONDS:
            last_word = time.monotonic()
            log.info("  %s step %d: validation RMSE %.4g", family, step, curve[-1].val_rmse)
        return should_stop(curve)

    fitting = Fitting(
        x=scaling.inputs(train.features),
        y=scaling.targets(train.deaths),
        x_validation=scaling.inputs(validation.features),
        y_validation=scaling.targets(validation.deaths),
        seed=seed,
        threads=threads or usable_cores(),
        report=report,
    )
    return TrainedModel(family, scaling, module.fit(module.Params(**params), fitting)), curve
