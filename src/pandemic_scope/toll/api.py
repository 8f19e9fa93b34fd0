"""The Python API. What this module defines is kept stable; the rest of the package is internal.

``overrides`` are Hydra overrides, such as ``["dynamics=thesis", "seed=1"]``. They apply to the
project that holds the working directory or, outside one, to the packaged defaults.
"""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.hints import Counting, Hints
from pandemic_scope.epi.world.build import configured_world
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError
from pandemic_scope.learning.champions import require_model
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.configure import command_config
from pandemic_scope.learning.datasets import feature_table
from pandemic_scope.learning.examples import ID, TARGET
from pandemic_scope.toll import prediction as _forecast
from pandemic_scope.toll.prediction import Forecast
from pandemic_scope.toll.simulation import scenarios as _scenarios
from pandemic_scope.toll.simulation.given import checked_scenarios
from pandemic_scope.toll.simulation.settings import WINDOW_DAYS
from pandemic_scope.toll.simulation.trajectory import Trajectory
from pandemic_scope.toll.simulation.window import WINDOW_COLUMNS

__all__ = [
    "Forecast",
    "Trajectory",
    "World",
    "compute_features",
    "draw_scenarios",
    "load_world",
    "predict",
    "simulate",
    "trajectory",
]


def _config(overrides: Sequence[str]) -> Config:
    return command_config(Project.find(required=False), overrides)


def load_world(
    folder: str | PathLike[str] | None = None, *, overrides: Sequence[str] = ()
) -> World:
    """The world in ``folder`` (countries.csv and flows.csv), or else the configured one."""
    if folder is not None:
        return read_world(Path(folder))
    return configured_world(Project.find(required=False), _config(overrides))


def draw_scenarios(world: World, n: int, *, overrides: Sequence[str] = ()) -> pd.DataFrame:
    """The first ``n`` scenarios of the training set."""
    config = _config(overrides)
    return _scenarios.draw_scenarios(world, config.scenarios, config.seed, np.arange(n))


def simulate(
    world: World, scenarios: pd.DataFrame, *, overrides: Sequence[str] = ()
) -> pd.DataFrame:
    """The scenarios, in order, with their totals and their two-week windows."""
    config, checked = _config(overrides), checked_scenarios(scenarios, world)
    outcomes = config.simulator(world).run(checked, config.engine.threads)
    inputs = checked.dropna(axis=1, how="all")
    own = scenarios.drop(columns=[*inputs, *outcomes], errors="ignore")
    return pd.concat([inputs, own, outcomes], axis=1)


def trajectory(world: World, *, overrides: Sequence[str] = (), **scenario: object) -> Trajectory:
    """Every day of one scenario, given as ``origin=``, ``r0=`` and so on."""
    checked = checked_scenarios(pd.DataFrame([scenario]), world)
    if unknown := sorted(scenario.keys() - set(checked.columns)):
        raise UserError(f"a scenario has no {unknown[0]}")
    return _config(overrides).simulator(world).trajectories(checked)[0]


def compute_features(
    world: World, simulations: pd.DataFrame, *, overrides: Sequence[str] = ()
) -> pd.DataFrame:
    """The model inputs for what ``simulate`` returned. Rows without a window are left out."""
    config = _config(overrides)
    needed = [ID, TARGET, "origin", "recovery_days", "n_closed", "react_time", *WINDOW_COLUMNS]
    if missing := [column for column in needed if column not in simulations]:
        raise UserError(f"features need simulations with a {missing[0]} column")
    feature_set = config.feature_set(world)
    return feature_table(simulations, feature_set).drop(columns=[ID, TARGET])


def predict(
    counts: str | PathLike[str] | pd.DataFrame,
    origin: str,
    *,
    recovery_days: float | None = None,
    n_closed: int = 0,
    react_time: int | None = None,
    counting: Counting | None = None,
    project: str | PathLike[str] | None = None,
    version: int | None = None,
    overrides: Sequence[str] = (),
) -> Forecast:
    """What ``pscope predict --model toll`` gives, for a file or a frame with the same columns."""
    source = counts if isinstance(counts, pd.DataFrame) else Path(counts)
    daily = CaseFiles([source], Hints(counting)).select(None).complete(WINDOW_DAYS)
    question = _forecast.Question(daily, origin, recovery_days, n_closed, react_time)
    found = Project.find(Path(project) if project else None, required=project is not None)
    model = require_model(found, command_config(found, overrides).tracking, False, version)
    return _forecast.answer(question, *model)
