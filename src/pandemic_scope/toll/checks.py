"""What must hold of the simulations and of their features."""

from typing import TYPE_CHECKING

import pandas as pd

from pandemic_scope.core.checks import rules
from pandemic_scope.epi.world.model import World
from pandemic_scope.learning.datasets import Files, stacked_suite
from pandemic_scope.toll.simulation.scenarios import PARAMETERS
from pandemic_scope.toll.simulation.settings import Dynamics, Scenarios
from pandemic_scope.toll.simulation.trajectory import TOTALS
from pandemic_scope.toll.simulation.window import WINDOW_COLUMNS

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite

_ROUNDING = 1e-9


def _balances(shard: pd.DataFrame, people: float) -> pd.DataFrame:
    """A shard with its bulky window reduced to the columns that the rules need."""
    shard = shard.reindex(columns=shard.columns.union(WINDOW_COLUMNS, sort=False))
    window = shard[WINDOW_COLUMNS]
    known = shard.reindex(columns=[*TOTALS, "final_population"])
    return shard.drop(columns=WINDOW_COLUMNS).assign(
        population_change=known["final_population"] / people - 1,
        removed_per_case=(known["total_recovered"] + known["total_deceased"])
        / known["total_infected"],
        window_lowest=window.min(axis=1),
        window_gaps=window.isna().sum(axis=1) % len(WINDOW_COLUMNS),
    )


def simulation_suite(
    name: str, folder: str, shards: Files, world: World, dynamics: Dynamics, ranges: Scenarios
) -> "Suite":
    people = float(world.population.sum())
    checks = [
        *rules.schema("scenario", "origin", *PARAMETERS, *TOTALS, "day_a", "final_population"),
        rules.unique("scenario"),
        rules.refers_to("origin", world.codes, "the world's countries"),
        *(rules.between(column, *getattr(ranges, column)) for column in PARAMETERS),
        rules.between("day_a", -1, dynamics.days),
        rules.between("window_gaps", 0, 0, "a window is whole or absent"),
    ]
    if dynamics.name == "conserving":
        checks += [
            *(rules.between(column, 0, people * (1 + _ROUNDING)) for column in TOTALS),
            rules.between("population_change", -_ROUNDING, _ROUNDING, "people are conserved"),
            rules.between("removed_per_case", 0, 1 + _ROUNDING, "only the infected recover or die"),
            rules.between("window_lowest", 0, people, "no count is negative"),
        ]
    else:
        checks += [
            *(rules.between(column, 0, 10 * people) for column in TOTALS),
            rules.between("population_change", -_ROUNDING, 9, "the thesis's rules lose nobody"),
        ]
    return stacked_suite(
        name, folder, ((n, _balances(shard, people)) for n, shard in shards), checks
    )


def feature_suite(
    name: str, folder: str, splits: Files, features: list[str], world: World
) -> "Suite":
    """The rule that ids are unique over all files is what keeps test scenarios out of training."""
    people = float(world.population.sum())
    checks = [
        *rules.schema("scenario", "total_deceased", *features),
        rules.unique("scenario"),
        rules.between("total_deceased", 0, 10 * people),
        rules.varies("total_deceased"),
        *(rules.finite(feature) for feature in features),
        rules.between("country_pop", world.population.min(), world.population.max()),
        rules.between("exposed_pop", 0, people),
        rules.between("degree", 0, 2),
        *(rules.between(column, 0, 1) for column in ("betweenness", "closeness")),
    ]
    return stacked_suite(name, folder, splits, checks)
