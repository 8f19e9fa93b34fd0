"""Features with their true death tolls."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.arrays import Floats, Ints

ID = "scenario"
TARGET = "total_deceased"


@dataclass(frozen=True, eq=False)
class Examples:
    features: pd.DataFrame
    deaths: Floats

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        return cls(frame.set_index(ID).drop(columns=TARGET), frame[TARGET].to_numpy(float))

    def __len__(self) -> int:
        return len(self.deaths)

    def take(self, rows: Ints | slice) -> "Examples":
        return Examples(self.features.iloc[rows], self.deaths[rows])

    def plus(self, more: "Examples") -> "Examples":
        features = pd.concat([self.features, more.features])
        return Examples(features, np.concatenate([self.deaths, more.deaths]))
