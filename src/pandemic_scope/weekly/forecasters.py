"""Who forecasts: the weekly model as a ``Forecaster``, and the baselines that stand beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, cast

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.project import Project
from pandemic_scope.core.tracking.lookup import has_store
from pandemic_scope.data.days import Day
from pandemic_scope.data.reading import in_brief
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.forecasting.baselines import (
    Climatology,
    Flat,
    SameWeekLastYear,
    Trend,
)
from pandemic_scope.forecasting.forecaster import Forecaster
from pandemic_scope.forecasting.history import History
from pandemic_scope.weekly.model import WeeklyModel, shipped_model

MAX_HORIZONS = 8
FLAT, MODEL = "flat", "pscope"
_TASK = "weekly"
_FASTEST_GROWTH = 1.5  # a week


@dataclass(frozen=True)
class _LimitedTrend(Trend):
    """A jump from 0, as when a place starts to report, would otherwise grow without bound."""

    def points(self, history: History, horizon: int) -> pd.DataFrame:
        limit = history.values * _FASTEST_GROWTH**horizon
        return np.minimum(super().points(history, horizon), limit)


# On the log scale, one past zero among large counts would make an interval absurdly wide.
BASELINES: Mapping[str, Forecaster] = {
    FLAT: Flat(scale="sqrt"),
    "trend": _LimitedTrend(scale="sqrt"),
    "damped_trend": _LimitedTrend(scale="sqrt", damping=0.7),
    "last_year": SameWeekLastYear(scale="sqrt"),
    "climatology": Climatology(),
}

# A baseline's name, "shipped", "champion", a registered version's number, or a model itself.
ModelChoice: TypeAlias = str | int | WeeklyModel | Forecaster | None


@dataclass(frozen=True)
class WeeklyForecaster:
    model: WeeklyModel

    def __call__(
        self, history: History, horizons: Sequence[int], rng: np.random.Generator | None = None
    ) -> Floats:
        vintages = {day: earlier.values for day, earlier in history.vintages.items()}
        quantiles = self.model.forecast(history.values, max(horizons), history.target, vintages)
        return quantiles[:, np.array(horizons) - 1]


@dataclass(frozen=True)
class Chosen:
    name: str  # in tables of scores
    description: str
    forecaster: Forecaster
    version: int | None = None
    warnings: list[str] = field(default_factory=list)
    histories: Mapping[str, str] = field(default_factory=dict)  # that it learned, to which week

    def hindsight(self, first_origin: Day) -> str | None:
        """A warning, if a test from this origin has weeks that the model may have learned."""
        if not isinstance(first_origin, pd.Timestamp):
            return None
        later = [name for name, last in self.histories.items() if pd.Timestamp(last) > first_origin]
        if not later:
            return None
        return (
            f"the model learned from {in_brief(later)}, with weeks that it is tested on here: its"
            " scores may flatter it"
        )

    def with_flat(self) -> dict[str, Forecaster]:
        """For a ``Backtest``, whose first forecaster answers wherever another cannot."""
        return {FLAT: BASELINES[FLAT], self.name: self.forecaster}

    def with_baselines(self) -> dict[str, Forecaster]:
        return {**BASELINES, self.name: self.forecaster}


def choose(model: ModelChoice, overrides: Sequence[str] = ()) -> Chosen:
    """By default the project's champion, or else the weights that come with the package."""
    if isinstance(model, WeeklyModel):
        return Chosen(MODEL, "the model that was given", WeeklyForecaster(model))
    if callable(model):
        return Chosen("custom", "the forecaster that was given", model)
    name = str(model).casefold().replace("-", "_")
    name = {"persistence": FLAT, "baseline": FLAT, "same_week_last_year": "last_year"}.get(
        name, name
    )
    if name in BASELINES:
        return Chosen(name, f"the {name.replace('_', ' ')} baseline", BASELINES[name])
    if name == "shipped":
        return _shipped()
    number = name.removeprefix("v")
    if not (model is None or name == "champion" or number.isdecimal()):
        names = [*BASELINES, "shipped", "champion"]
        raise UserError(
            f"there is no model {model!r}: give {', '.join(names)} or a version's number."
            + suggestion(name, names)
        )
    trained = _trained(int(number) if number.isdecimal() else None, overrides)
    if trained is None and model is not None:
        raise UserError("there is no weekly champion here: run `pscope run experiment=weekly`")
    return trained or _shipped()


def _shipped() -> Chosen:
    description = "the shipped model, which learned from simulations alone"
    return Chosen(MODEL, description, WeeklyForecaster(shipped_model()))


def _trained(number: int | None, overrides: Sequence[str]) -> Chosen | None:
    project = Project.find(required=False)
    may_have_one = has_store(project.home) or project.of_task(_TASK).models.is_dir()
    if number is None and not may_have_one:
        return None
    from pandemic_scope.learning.champions import find_model
    from pandemic_scope.learning.configure import common_config

    found = find_model(project, common_config(project, overrides).tracking, _TASK, number)
    if found is None:
        return None
    kind = "champion" if number is None else "model"
    version = "" if found.version is None else f", version {found.version}"
    description = f"this project's {kind} ({found.bundle.model.family}{version})"
    warnings = []
    if found.bundle.details.get("smoke"):
        warnings.append(
            f"{description} is from a smoke run, and too small to be of use: give --model shipped"
        )
    histories = found.bundle.details.get("recipe", {}).get("histories", {})
    forecaster = WeeklyForecaster(cast(WeeklyModel, found.bundle.model))
    return Chosen(MODEL, description, forecaster, found.version, warnings, histories)
