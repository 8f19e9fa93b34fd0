"""A fitted model with its preprocessing: features in, deaths out."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.storage import read_json, write_json
from pandemic_scope.learning.examples import TARGET, Examples
from pandemic_scope.learning.family import Estimator, get_family
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.scaling import Scaling

_SCALING = "scaling.json"


@dataclass(frozen=True)
class Fitted:
    family: str
    scaling: Scaling
    estimator: Estimator

    @property
    def feature_names(self) -> list[str]:
        return list(self.scaling.knots)

    def save(self, folder: Path) -> None:
        write_json(folder / _SCALING, asdict(self.scaling))
        self.estimator.save(folder)

    @classmethod
    def load(cls, family: str, folder: Path) -> Self:
        scaling = Scaling.from_json(read_json(folder / _SCALING))
        return cls(family, scaling, get_family(family).load(folder))


@dataclass(frozen=True)
class TrainedModel(Fitted):
    """One number: the world's toll."""

    @property
    def outputs(self) -> list[str]:
        return [TARGET]

    def predict(self, features: pd.DataFrame) -> Floats:
        return self.estimator.predict(self.scaling.inputs(features)) * self.scaling.most_deaths

    def score(self, examples: Examples) -> dict[str, float]:
        return score(examples.deaths, self.predict(examples.features))
