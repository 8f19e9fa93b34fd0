"""One fitted family: features in, quantiles of the change in log count out."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.storage import read_json, write_json
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.quantiles import HUB_LEVELS
from pandemic_scope.learning.family import Estimator, get_family
from pandemic_scope.weekly.features import HORIZONS

# The levels that are fitted. The hubs' others lie between them, evenly in normal scores.
LEVELS = np.array([0.01, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975, 0.99])
# Changes grow with the horizon. In these units they are all of a size, which helps a fit.
UNITS = 0.3 * np.sqrt(np.arange(1, HORIZONS + 1))

_SCALING = "scaling.json"
_SCALING_ROWS = 100_000


def to_hub_levels(quantiles: Floats) -> Floats:
    fitted, wanted = ([NormalDist().inv_cdf(p) for p in levels] for levels in (LEVELS, HUB_LEVELS))
    between = np.array([np.interp(wanted, fitted, row) for row in np.eye(len(LEVELS))])
    return np.sort(quantiles @ between)  # rounding must not make equal quantiles cross


@dataclass(frozen=True)
class Scaling:
    """Standardises features, after a transform that draws in their tails."""

    names: list[str]
    means: list[float]
    deviations: list[float]

    @classmethod
    def fit(cls, features: pd.DataFrame) -> Self:
        squashed = np.arcsinh(2 * features.iloc[:: len(features) // _SCALING_ROWS + 1])
        return cls(list(features), squashed.mean().tolist(), (squashed.std() + 0.05).tolist())

    def inputs(self, features: pd.DataFrame | Mapping[str, Any]) -> Floats:
        scores = []
        for name, mean, deviation in zip(self.names, self.means, self.deviations, strict=True):
            if name not in features:
                raise UserError(f"the model needs the feature {name}")
            column = np.asarray(features[name], np.float32).ravel()
            if not np.isfinite(column).all():
                raise UserError(f"the feature {name} must be a finite number in every row")
            scores.append(((np.arcsinh(2 * column) - mean) / deviation).clip(-6, 6))
        return np.column_stack(scores)


@dataclass(frozen=True)
class Member:
    family: str
    scaling: Scaling
    estimator: Estimator

    def predict(self, features: pd.DataFrame | Mapping[str, Any]) -> Floats:
        """[row, horizon, level], sorted so that quantiles never cross."""
        scaled = self.estimator.predict(self.scaling.inputs(features))
        return np.sort(scaled.reshape(-1, HORIZONS, len(LEVELS))) * UNITS[:, None]

    def save(self, folder: Path) -> None:
        folder.mkdir()
        write_json(folder / _SCALING, asdict(self.scaling))
        self.estimator.save(folder)

    @classmethod
    def load(cls, family: str, folder: Path) -> Self:
        return cls(family, Scaling(**read_json(folder / _SCALING)), get_family(family).load(folder))
