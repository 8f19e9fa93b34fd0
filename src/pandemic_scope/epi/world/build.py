"""From the raw tables to a world, with or without the data checks."""

import logging
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pandemic_scope.core.export import write_csv
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import write_json
from pandemic_scope.data.starter import PACKAGED, AirTables, names_the_starter, read_starter
from pandemic_scope.epi.world.files import save_world
from pandemic_scope.epi.world.flows import refuse_unusable
from pandemic_scope.epi.world.model import World
from pandemic_scope.epi.world.starter import StarterSettings, build_starter
from pandemic_scope.epi.world.tourism import TourismSettings, build_tourism
from pandemic_scope.errors import UserError

log = logging.getLogger(__name__)

WorldSettings = Annotated[StarterSettings | TourismSettings, Field(discriminator="name")]

# OpenFlights has routes whose airports it lacks, and territories that the World Bank lacks.
_OPENFLIGHTS_MATCHED = 0.97


def _read_air_tables(project: Project, settings: WorldSettings) -> AirTables:
    if settings.name == "starter":
        if not project.raw.exists() and not names_the_starter(project.raw):
            raise UserError(
                f"{project.raw} is missing, and is not the starter data: run `dvc pull`"
            )
        return read_starter(project.raw if project.raw.exists() else PACKAGED)
    from pandemic_scope.data.catalog import catalog
    from pandemic_scope.data.tourism import read_tourism

    return read_tourism(lambda name: catalog()[name].fetch(), settings.last_year)


def _make_world(tables: AirTables, settings: WorldSettings) -> tuple[World, dict[str, Any]]:
    """The world, and a report on any values that had to be filled."""
    if settings.name == "starter":
        return build_starter(tables, settings), {}
    return build_tourism(tables, settings)


def configured_world(project: Project, settings: WorldSettings) -> World:
    """For commands, which do not wait for Great Expectations."""
    tables = _read_air_tables(project, settings)
    refuse_unusable(tables)
    return _make_world(tables, settings)[0]


def write_checked_world(project: Project, settings: WorldSettings, folder: Path) -> None:
    """Check the raw tables, build the world, check that, and write it."""
    tables = _read_air_tables(project, settings)

    from pandemic_scope.core.checks.gate import gate
    from pandemic_scope.epi.world.checks import air_suites, world_suites

    matched = 1.0 if settings.name == "starter" else _OPENFLIGHTS_MATCHED
    gate(project, "the raw tables", air_suites(tables, matched))
    world, fill = _make_world(tables, settings)
    gate(project, "the world", world_suites(world, str(project.data("world"))))
    save_world(world, folder)
    write_csv(tables.airports, folder / "airports.csv")
    write_csv(tables.routes, folder / "airport_routes.csv")
    write_json(folder / "fill.json", fill)
    log.info("World %s: %d countries, %d links", settings.name, world.size, len(world.flows))
