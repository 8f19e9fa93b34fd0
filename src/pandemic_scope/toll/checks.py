"""What must hold of the simulations and of their features."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pandemic_scope.core.checks import rules
from pandemic_scope.core.checks.gate import Suite
from pandemic_scope.epi.world.model import World
from pandemic_scope.outbreak.simulation.reported import CASES, DEATHS
from pandemic_scope.outbreak.simulation.settings import TARGETS, Priors
from pandemic_scope.toll.simulation.scenarios import PARAMETERS
from pandemic_scope.toll.simulation.settings import Dynamics, Scenarios
from pandemic_scope.toll.simulation.trajectory import TOTALS
from pandemic_scope.toll.simulation.window import WINDOW_COLUMNS

# Each file's name with its rows.
Files = Iterable[tuple[str, pd.DataFrame]]

_ROUNDING = 1e-9
_FINITE = 1e300


def _stacked(name: str, folder: str, files: Files, checks: list[rules.Rule]) -> Suite:
    """One suite over many files, which still names the file that a bad row is in."""
    names, frames = zip(*files, strict=True)
    starts = np.cumsum([0, *map(len, frames)])

    def locate(row: int) -> str:
        file = int(np.searchsorted(starts, row, side="right")) - 1
        return f"{names[file]} row {row - starts[file]}"

    return Suite(name, folder, pd.concat(frames, ignore_index=True), checks, locate)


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
) -> Suite:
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
    return _stacked(name, folder, ((n, _balances(shard, people)) for n, shard in shards), checks)


def feature_suite(
    name: str, folder: str, splits: Files, features: list[str], world: World
) -> Suite:
    """The rule that ids are unique over all files is what keeps test scenarios out of training."""
    people = float(world.population.sum())
    checks = [
        *rules.schema("scenario", "total_deceased", *features),
        rules.unique("scenario"),
        rules.between("total_deceased", 0, 10 * people),
        rules.varies("total_deceased"),
        *(rules.between(feature, -_FINITE, _FINITE, "finite") for feature in features),
        rules.between("country_pop", world.population.min(), world.population.max()),
        rules.between("exposed_pop", 0, people),
        rules.between("degree", 0, 2),
        *(rules.between(column, 0, 1) for column in ("betweenness", "closeness")),
    ]
    return _stacked(name, folder, splits, checks)


def reported_suite(folder: str, shards: Files, world: World, priors: Priors) -> Suite:
    """The realistic simulations. A scenario gives several rows, so ids are unique by country."""

    def rises(shard: pd.DataFrame) -> pd.DataFrame:
        totals = shard[["total_deaths", *TARGETS]]
        return shard.drop(columns=CASES + DEATHS).assign(
            least_rise=totals.diff(axis=1).min(axis=1),
            least_daily=shard[CASES + DEATHS].min(axis=1),
        )

    people = float(world.population.sum())
    checks = [
        *rules.schema("scenario", "country", "total_cases", "total_deaths", *TARGETS),
        rules.unique("scenario", "country"),
        rules.refers_to("country", world.codes, "the world's countries"),
        *(
            rules.between(name, low * (1 - _ROUNDING), high * (1 + _ROUNDING))
            for name, (low, high) in priors
        ),
        *(rules.between(name, 1, people) for name in ("total_cases", "total_deaths", *TARGETS)),
        rules.between("least_rise", 0, people, "running totals never fall"),
        rules.between("least_daily", 0, people, "no count is negative"),
    ]
    return _stacked("simulations", folder, ((name, rises(shard)) for name, shard in shards), checks)


def reported_feature_suite(folder: str, splits: Files, features: list[str]) -> Suite:
    checks = [
        *rules.schema(*features),
        *(rules.between(name, -_FINITE, _FINITE, "finite") for name in features),
    ]
    return _stacked("features", folder, splits, [*checks, *map(rules.varies, TARGETS)])
