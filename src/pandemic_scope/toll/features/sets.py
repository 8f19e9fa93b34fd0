"""The feature sets, and the one way to compute them for training and for prediction alike."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import pandas as pd

from pandemic_scope.core.settings import Settings
from pandemic_scope.epi.world.model import World
from pandemic_scope.learning.examples import ID
from pandemic_scope.toll.features.outbreaks import Outbreaks
from pandemic_scope.toll.model import TARGET
from pandemic_scope.toll.simulation.settings import Closures, Dynamics
from pandemic_scope.toll.simulation.window import WINDOW_COLUMNS


class FeatureSettings(Settings):
    name: Literal["thesis", "mechanistic"]


@dataclass(frozen=True)
class FeatureSet:
    """Which features to compute, and the standing facts about the world that they may use."""

    settings: FeatureSettings
    world: World
    dynamics: Dynamics
    closures: Closures

    @classmethod
    def from_recipe(cls, recipe: dict[str, Any], world: World) -> Self:
        """From the features, dynamics and closures sections of a config, as a model stores them."""
        settings = FeatureSettings(**recipe["features"])
        return cls(settings, world, Dynamics(**recipe["dynamics"]), Closures(**recipe["closures"]))

    def compute(self, outbreaks: Outbreaks) -> pd.DataFrame:
        from pandemic_scope.toll.features.thesis import thesis_features

        features = thesis_features(outbreaks, self.world)
        if self.settings.name == "mechanistic":
            from pandemic_scope.toll.features.mechanistic import mechanistic_features

            estimates = mechanistic_features(outbreaks, self.world, self.dynamics, self.closures)
            features = features.join(estimates)
        return features

    def table(self, simulations: pd.DataFrame) -> pd.DataFrame:
        """Id, features and toll. Outbreaks without two weeks after a first death have no row."""
        usable = simulations[simulations[WINDOW_COLUMNS[0]].notna()]
        features = self.compute(Outbreaks.from_simulations(usable)).set_axis(usable.index)
        return pd.concat([usable[ID], features, usable[TARGET]], axis=1)
