"""Who closes their borders, and when."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.epi.draws import Purpose, uniform
from pandemic_scope.epi.world.model import World
from pandemic_scope.toll.simulation.settings import WINDOW_DAYS, Closures


@dataclass(frozen=True)
class ClosurePlan:
    """For each scenario: a trigger, and each country's closure as days after it.

    The trigger fires on the first day when total deaths reach ``total_deaths`` or that day's deaths
    pass ``daily_deaths``. Infinity means never, here and in ``delay``.
    """

    total_deaths: Floats
    daily_deaths: Floats
    delay: Floats  # (scenarios, countries)


def closing_countries(world: World, origin: Ints, n_closed: Ints) -> np.ndarray:
    """A (scenarios, countries) mask: the ``n_closed`` busiest and, if there are any, the origin."""
    closes = np.argsort(world.busiest_first) < n_closed[:, None]
    closes[np.arange(len(origin)), origin] = n_closed > 0
    return closes


def plan_closures(
    world: World, scenarios: pd.DataFrame, closures: Closures, seed: int, redraw: bool = False
) -> ClosurePlan:
    """A ``closure_day`` in a row overrides the rule. ``redraw`` gives a second set of delays."""
    ids = scenarios["scenario"].to_numpy()
    optional = scenarios.reindex(columns=["react_time", "closure_day", "death_limit"])
    react_time, fixed_day, limit = optional.to_numpy(float).T

    origin = world.positions(scenarios["origin"])
    rows, countries = np.nonzero(closing_countries(world, origin, scenarios["n_closed"].to_numpy()))
    purpose = Purpose.CLOSURE_DELAY_REDRAWN if redraw else Purpose.CLOSURE_DELAY
    chance = -np.log1p(-uniform(seed, ids[rows], purpose, countries))
    if closures.rule == "exponential":
        wait = np.floor(react_time[rows] * chance)
    else:
        wait = react_time[rows] + np.floor(closures.jitter_days * chance)

    never = np.full(len(ids), np.inf)
    if closures.rule == "death_limit":
        low, high = closures.death_limit
        drawn = low + (high - low) * uniform(seed, ids, Purpose.DEATH_LIMIT)
        total_deaths, daily_deaths = never, np.where(np.isnan(limit), drawn, limit)
    else:
        total_deaths, daily_deaths = np.ones(len(ids)), never
        wait += WINDOW_DAYS

    is_fixed = ~np.isnan(fixed_day)
    delay = np.full((len(ids), world.size), np.inf)
    delay[rows, countries] = np.where(is_fixed[rows], fixed_day[rows], wait)
    return ClosurePlan(
        total_deaths=np.where(is_fixed, -np.inf, total_deaths),  # fires on day 0
        daily_deaths=daily_deaths,
        delay=delay,
    )
