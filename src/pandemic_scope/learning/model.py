"""What a task's fitted model provides, and a ready-made one that predicts a mean."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.side_by_side import stop_if_asked
from pandemic_scope.core.storage import read_json, write_json
from pandemic_scope.forecasting.quantiles import weighted_interval_score
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.family import Estimator, Fitting, get_family
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.scaling import Scaling

_SCALING = "scaling.json"
# A fit has diverged if, after so many reports, its best loss is still this far above a constant's.
# A quantile's constant can be hard to beat, so it is given more room than a mean's.
_DIVERGED_AFTER, _MEAN_MARGIN, _QUANTILE_MARGIN = 3, 1.1, 5.0


class DivergedError(ArithmeticError):
    pass


def _hopeless_loss(fitting: Fitting) -> float:
    if fitting.weights is not None:
        return np.inf
    if not fitting.levels:
        errors = fitting.y_validation - fitting.y.mean()
        return _MEAN_MARGIN * float(np.sqrt(np.mean(errors**2)))
    levels = np.array(fitting.levels)
    scores = weighted_interval_score(fitting.y_validation, np.quantile(fitting.y, levels), levels)
    return _QUANTILE_MARGIN * float(scores.mean()) / 2


@dataclass(frozen=True)
class FitRequest:
    family: str
    params: Mapping[str, Any]
    train: Examples
    validation: Examples  # for early stopping
    seed: int
    threads: int
    # Call with the step and the training and validation losses. It answers whether to stop.
    report: Callable[[int, float, float], bool] = lambda *_: False
    stop_diverging: bool = False

    def fit_estimator(
        self,
        arrays: Callable[[Examples], tuple[Floats, Floats]],
        unit: float = 1,
        **options: Any,
    ) -> Estimator:
        """Fit the family to the inputs and targets that ``arrays`` makes of examples.

        ``unit`` turns its losses into the objective's. ``options`` are further fields of
        ``Fitting``.
        """

        losses = []

        def report(step: int, train: float, validation: float) -> bool:
            stop_if_asked()
            losses.append(validation)
            is_judged = self.stop_diverging and len(losses) == _DIVERGED_AFTER
            if is_judged and min(losses) > _hopeless_loss(fitting):
                raise DivergedError("it did worse than a constant: try a lower learning rate")
            return self.report(step, train * unit, validation * unit)

        family = get_family(self.family)
        data = (*arrays(self.train), *arrays(self.validation))
        fitting = Fitting(*data, self.seed, self.threads, report, **options)
        return family.fit(family.Params(**self.params), fitting)


class Model(ABC):
    """Features in, and predictions in the targets' own units out."""

    # The score, among those of ``score``, that searches and champions are judged by. Lower wins.
    objective: ClassVar[str]
    outputs: ClassVar[Sequence[str]]  # the columns of a prediction
    family: str

    @classmethod
    @abstractmethod
    def fit(cls, request: FitRequest) -> Self:
        """Uses no file, so that it can run on any worker."""

    @property
    @abstractmethod
    def feature_names(self) -> list[str]: ...

    @abstractmethod
    def predict(self, features: pd.DataFrame) -> Floats:
        """A value for each row or, with several ``outputs``, a column for each."""

    @abstractmethod
    def score(self, examples: Examples) -> dict[str, float]: ...

    @abstractmethod
    def save(self, folder: Path) -> None: ...

    @classmethod
    @abstractmethod
    def load(cls, family: str, folder: Path) -> Self: ...

    def point_forecast(self, features: pd.DataFrame) -> Floats:
        """One number for the first target, which ``dvc plots`` draws against the truth."""
        return self.predict(features).reshape(len(features), -1)[:, 0]

    @property
    def libraries(self) -> list[str]:
        """What loading and predicting import, beyond NumPy and SciPy."""
        return get_family(self.family).IMPORTS


@dataclass(frozen=True)
class ScaledModel(Model):
    """One estimator, whose inputs are normal scores."""

    family: str
    scaling: Scaling
    estimator: Estimator

    @property
    def feature_names(self) -> list[str]:
        return list(self.scaling.knots)

    def save(self, folder: Path) -> None:
        write_json(folder / _SCALING, self.scaling.as_json())
        self.estimator.save(folder)

    @classmethod
    def load(cls, family: str, folder: Path) -> Self:
        scaling = Scaling.from_json(read_json(folder / _SCALING))
        return cls(family, scaling, get_family(family).load(folder))


class MeanModel(ScaledModel):
    """The mean of one target that is never negative."""

    objective = "rmse"
    outputs: ClassVar[Sequence[str]] = ("prediction",)

    @classmethod
    def fit(cls, request: FitRequest) -> Self:
        scaling = Scaling.fit(request.train)

        def arrays(examples: Examples) -> tuple[Floats, Floats]:
            return scaling.inputs(examples.features), scaling.targets(examples.first_target)

        return cls(request.family, scaling, request.fit_estimator(arrays, scaling.largest_target))

    def predict(self, features: pd.DataFrame) -> Floats:
        return self.estimator.predict(self.scaling.inputs(features)) * self.scaling.largest_target

    def score(self, examples: Examples) -> dict[str, float]:
        return score(examples.first_target, self.predict(examples.features))
