"""The world stage: check the raw tables, build the world, and check that."""

import logging
from typing import Any

from pandemic_scope.core.export import write_csv
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import atomic_folder, write_json
from pandemic_scope.data.starter import PACKAGED, AirTables, read_starter
from pandemic_scope.epi.world.files import save_world
from pandemic_scope.epi.world.flows import refuse_unusable
from pandemic_scope.epi.world.model import World
from pandemic_scope.epi.world.starter import build_starter
from pandemic_scope.epi.world.tourism import build_tourism
from pandemic_scope.errors import UserError
from pandemic_scope.learning.config import Config

log = logging.getLogger(__name__)


def read_air_tables(project: Project, config: Config) -> AirTables:
    if config.world.name == "starter":
        return read_starter(project.raw if project.raw.exists() else PACKAGED)
    from pandemic_scope.data.catalog import catalog
    from pandemic_scope.data.tourism import read_tourism

    return read_tourism(lambda name: catalog()[name].fetch(), config.world.last_year)


def make_world(tables: AirTables, config: Config) -> tuple[World, dict[str, Any]]:
    """The world, and a report on any values that had to be filled."""
    if config.world.name == "starter":
        return build_starter(tables, config.world), {}
    return build_tourism(tables, config.world)


def configured_world(project: Project, config: Config) -> World:
    """The world for commands that do not wait for the Great Expectations gates."""
    tables = read_air_tables(project, config)
    refuse_unusable(tables)
    return make_world(tables, config)[0]


def world(project: Project, config: Config) -> None:
    tables = read_air_tables(project, config)

    from pandemic_scope.toll.gates import check_raw, check_world

    check_raw(project, config, tables)
    built, fill = make_world(tables, config)
    check_world(project, built)
    if config.scenarios.n_closed[1] > built.size:
        raise UserError(f"scenarios.n_closed goes beyond the world's {built.size} countries")
    with atomic_folder(project.data("world")) as draft:
        save_world(built, draft)
        write_csv(tables.airports, draft / "airports.csv")
        write_csv(tables.routes, draft / "airport_routes.csv")
        write_json(draft / "fill.json", fill)
    log.info("World %s: %d countries, %d links", config.world.name, built.size, len(built.flows))
