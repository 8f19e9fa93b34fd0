"""The gates, each run by the stage that first relies on the data. Importing this is slow."""

import logging
from collections.abc import Sequence

from pandemic_scope.core.checks.gate import Suite, enforce
from pandemic_scope.core.project import Project
from pandemic_scope.data.starter import AirTables
from pandemic_scope.epi.world.checks import air_suites, world_suites
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import parquet_files
from pandemic_scope.learning.examples import ID, TARGET
from pandemic_scope.toll.checks import feature_suite, simulation_suite

log = logging.getLogger(__name__)

# OpenFlights has routes whose airports it lacks, and territories that the World Bank lacks.
_OPENFLIGHTS_MATCHED = 0.97


def gate(project: Project, what: str, suites: Sequence[Suite]) -> None:
    enforce(suites, project.reports / "data_docs")
    log.info("Checked %s: %d expectations hold", what, sum(len(suite.rules) for suite in suites))


def check_raw(project: Project, config: Config, tables: AirTables) -> None:
    matched = 1.0 if config.world.name == "starter" else _OPENFLIGHTS_MATCHED
    gate(project, "the raw tables", air_suites(tables, matched))


def check_world(project: Project, world: World) -> None:
    gate(project, "the world", world_suites(world, str(project.data("world"))))


def check_simulations(project: Project, config: Config, name: str, splits: Sequence[str]) -> None:
    folder, world = project.data(name), read_world(project.data("world"))
    shards = parquet_files(folder, "simulations", rf"({'|'.join(splits)})-\d+")
    label = name.replace("/", "_")
    suite = simulation_suite(label, str(folder), shards, world, config.dynamics, config.scenarios)
    gate(project, str(folder), [suite])


def check_features(project: Project, *names: str) -> None:
    """Check the last of these folders, together with those that it must share no scenario with."""
    files = [file for name in names for file in parquet_files(project.data(name), "features")]
    features = list(files[0][1].columns.drop([ID, TARGET], errors="ignore"))
    folder, world = str(project.data(names[-1])), read_world(project.data("world"))
    suite = feature_suite(names[-1].replace("/", "_"), folder, files, features, world)
    gate(project, folder, [suite])
