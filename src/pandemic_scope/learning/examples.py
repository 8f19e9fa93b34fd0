"""Features with their true death tolls."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints

ID = "scenario"
TARGET = "total_deceased"
# The realistic experiment's targets, of which each row has all three, and the feature they add to.
REPORTED_TARGETS = ["deaths_4w", "deaths_12w", "deaths_world"]
DEATHS_SO_FAR = "log_total_deaths"


@dataclass(frozen=True, eq=False)
class Examples:
    features: pd.DataFrame
    deaths: Floats  # one toll for each row, or a column for each of REPORTED_TARGETS

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        targets = TARGET if TARGET in frame else REPORTED_TARGETS
        return cls(frame.set_index(ID).drop(columns=targets), frame[targets].to_numpy(float))

    def __len__(self) -> int:
        return len(self.deaths)

    def take(self, rows: Ints | slice) -> "Examples":
        return Examples(self.features.iloc[rows], self.deaths[rows])

    def plus(self, more: "Examples") -> "Examples":
        features = pd.concat([self.features, more.features])
        return Examples(features, np.concatenate([self.deaths, more.deaths]))
