"""The thesis's way of forecasting, asked the realistic model's question, to serve as a baseline.

It has the thesis's diseases, simulator and 19 features. Only the target differs: the origin's own
deaths some weeks on, because a world toll cannot be scored against a country's counts.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.data.counts import Counts
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError
from pandemic_scope.learning.examples import ID
from pandemic_scope.toll.config import TollConfig
from pandemic_scope.toll.features.observed import observed_outbreak
from pandemic_scope.toll.features.sets import FeatureSet
from pandemic_scope.toll.model import TARGET
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.settings import WINDOW_DAYS
from pandemic_scope.toll.task import make_feature_set, make_simulator

_DAYS, _AT_ONCE = 160, 100


@dataclass(frozen=True)
class ThesisStyle:
    feature_set: FeatureSet
    regressor: Any
    react_time: int

    @classmethod
    def trained(cls, config: TollConfig, world: World, n: int, ahead: Ints) -> Self:
        from xgboost import XGBRegressor

        simulator = replace(
            make_simulator(world, config),
            dynamics=config.dynamics.model_copy(update={"days": _DAYS}),
        )
        scenarios = draw_scenarios(world, config.scenarios.ranges(), config.seed, np.arange(n))
        rows = scenarios.join(simulator.run(scenarios, config.engine.threads))
        rows = rows[rows["day_a"].between(0, _DAYS - WINDOW_DAYS - ahead.max() - 1)]
        targets = []
        for start in range(0, len(rows), _AT_ONCE):
            some = rows.iloc[start : start + _AT_ONCE]
            for run, day in zip(simulator.trajectories(some), some["day_a"], strict=True):
                targets.append(
                    run.country(run.origin)["dead"].to_numpy()[day + WINDOW_DAYS + ahead]
                )
        feature_set = make_feature_set(world, config)
        features = feature_set.table(rows).drop(columns=[ID, TARGET])
        regressor = XGBRegressor(
            n_estimators=200, max_depth=6, learning_rate=0.08, random_state=config.seed
        )
        return cls(
            feature_set,
            regressor.fit(features, np.log1p(targets)),
            sum(config.scenarios.react_time) // 2,
        )

    def predict(self, known: Counts, recovery_days: float) -> Floats:
        if known.code not in self.feature_set.world.codes:
            raise UserError(f"{known.region} is not in the air network")
        daily = pd.DataFrame(
            np.diff(
                known.total[["cases", "deaths"]].interpolate().fillna(0).cummax(), axis=0, prepend=0
            ),
            columns=["cases", "deaths"],
        )
        outbreak, _ = observed_outbreak(daily, known.code or "", recovery_days, 0, self.react_time)
        return np.expm1(self.regressor.predict(self.feature_set.compute(outbreak))[0].astype(float))
