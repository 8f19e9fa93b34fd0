"""Features with their true targets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints

ID = "scenario"


@dataclass(frozen=True, eq=False)
class Examples:
    features: pd.DataFrame
    targets: Floats  # a value for each row or, where there are several targets, a column for each

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, targets: Sequence[str]) -> Self:
        values = frame[list(targets)].to_numpy(float)
        features = frame.set_index(ID).drop(columns=list(targets))
        return cls(features, values[:, 0] if len(targets) == 1 else values)

    def __len__(self) -> int:
        return len(self.targets)

    @property
    def first_target(self) -> Floats:
        return self.targets if self.targets.ndim == 1 else self.targets[:, 0]

    def take(self, rows: Ints | slice) -> "Examples":
        return Examples(self.features.iloc[rows], self.targets[rows])

    def plus(self, more: "Examples") -> "Examples":
        features = pd.concat([self.features, more.features])
        return Examples(features, np.concatenate([self.targets, more.targets]))
