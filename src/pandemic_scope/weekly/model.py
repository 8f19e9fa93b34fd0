"""The weekly model: a table of weeks by places in, the hubs' quantiles out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.storage import read_json, unseal, write_json
from pandemic_scope.errors import UserError
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.model import FitRequest, Model
from pandemic_scope.weekly.features import HORIZONS, Features, compute_features
from pandemic_scope.weekly.member import LEVELS, UNITS, Member, Scaling, to_hub_levels
from pandemic_scope.weekly.origins import recent_origins
from pandemic_scope.weekly.recalibration import PAST_HORIZONS, PAST_ORIGINS, widened, width_factor
from pandemic_scope.weekly.scores import outcomes_and_weights, score_changes

SHIPPED = Path(__file__).with_name("weights")
_MEMBERS = "members.json"


@dataclass(frozen=True)
class WeeklyModel(Model):
    """The weighted mean of its members' quantiles. A single family is a blend of one."""

    family: str
    members: tuple[Member, ...]
    shares: tuple[float, ...]
    recalibrates: bool = True

    objective = "log_wis"
    outputs: ClassVar[Sequence[str]] = [
        f"ahead_{horizon}_q{level:g}" for horizon in range(1, HORIZONS + 1) for level in LEVELS
    ]

    def forecast(
        self,
        counts: pd.DataFrame,
        horizons: int,
        target: str | None = None,
        vintages: Mapping[pd.Timestamp, pd.DataFrame] | None = None,
    ) -> Floats:
        """Quantiles, [place, horizon, hub level], of the weeks after the last row of ``counts``.

        ``counts`` has a row for each week, by the date on which it ends or by number, a column
        for each place, and NaN where nothing was reported. ``vintages`` are earlier snapshots of
        it, by date. A place that has never reported gets NaN.
        """
        if not 1 <= horizons <= HORIZONS:
            raise UserError(f"the weekly model forecasts 1 to {HORIZONS} weeks, not {horizons}")
        if counts.empty:
            raise UserError("there are no counts to forecast from")
        past = PAST_ORIGINS if self.recalibrates else 0
        windows, early = recent_origins(counts, target, vintages or {}, past)
        features = compute_features(windows, early)
        changes = self.changes(features.columns)
        changes = changes.reshape(*features.anchor.shape, *changes.shape[1:])
        outcomes = _outcomes(windows.values[0], features)
        factor = width_factor(changes[:, :, :PAST_HORIZONS], outcomes)
        logs = features.anchor[0, :, None, None] + widened(changes[0, :, :horizons], factor)
        return np.maximum(np.exp(to_hub_levels(logs)) - features.offset[0, :, None, None], 0)

    def changes(self, features: pd.DataFrame | Mapping[str, Any]) -> Floats:
        """[row, horizon, fitted level]: quantiles of the change in log count."""
        each = [member.predict(features) for member in self.members]
        return np.average(each, axis=0, weights=self.shares)

    def predict(self, features: pd.DataFrame) -> Floats:
        return self.changes(features).reshape(len(features), -1)

    def point_forecast(self, features: pd.DataFrame) -> Floats:
        return self.changes(features)[:, 0, len(LEVELS) // 2]

    def score(self, examples: Examples) -> dict[str, float]:
        return score_changes(examples, self.changes(examples.features))

    @property
    def feature_names(self) -> list[str]:
        return self.members[0].scaling.names

    @property
    def libraries(self) -> list[str]:
        return sorted({name for one in self.members for name in get_family(one.family).IMPORTS})

    @classmethod
    def fit(cls, request: FitRequest) -> Self:
        scaling = Scaling.fit(request.train.features)

        def arrays(examples: Examples) -> tuple[Floats, Floats]:
            return scaling.inputs(examples.features), outcomes_and_weights(examples)[0] / UNITS

        def weights(examples: Examples) -> Floats:
            """Such that the mean of the weighted pinball losses is the objective."""
            given = outcomes_and_weights(examples)[1]
            return 2 * UNITS * given / given.mean()

        estimator = request.fit_estimator(
            arrays,
            levels=tuple(LEVELS.tolist()),
            weights=weights(request.train),
            weights_validation=weights(request.validation),
        )
        return cls(request.family, (Member(request.family, scaling, estimator),), (1.0,))

    def save(self, folder: Path) -> None:
        families = [member.family for member in self.members]
        write_json(folder / _MEMBERS, {"families": families, "shares": self.shares})
        for number, member in enumerate(self.members):
            member.save(folder / f"member-{number}")

    @classmethod
    def load(cls, family: str, folder: Path) -> Self:
        listed = read_json(folder / _MEMBERS)
        members = (
            Member.load(name, folder / f"member-{number}")
            for number, name in enumerate(listed["families"])
        )
        return cls(family, tuple(members), tuple(listed["shares"]))


def _outcomes(values: Floats, features: Features) -> Floats:
    """[origin, place, horizon]: the changes that followed each origin, where they are known."""
    outcomes = np.full((*features.anchor.shape, PAST_HORIZONS), np.nan)
    for weeks_ago in range(1, len(outcomes)):
        since = values[:, -weeks_ago:][:, :PAST_HORIZONS]
        logs = np.log(since + features.offset[weeks_ago, :, None])
        outcomes[weeks_ago, :, : since.shape[1]] = logs - features.anchor[weeks_ago, :, None]
    return outcomes


@cache
def shipped_model() -> WeeklyModel:
    """The model that comes with the package. It learned from simulations alone."""
    return WeeklyModel.load(unseal(SHIPPED, "model")["family"], SHIPPED)
