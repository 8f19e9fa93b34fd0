"""A world as a folder: countries.csv and flows.csv, which people may also write by hand."""

from pathlib import Path

import pandas as pd

from pandemic_scope.core.export import write_csv
from pandemic_scope.core.storage import check_stamp, read_json, stamp, write_json
from pandemic_scope.data.table import Layout, Table, read_table
from pandemic_scope.epi.world.model import MAX_COUNTRIES, MAX_DAILY_TRAVELLERS, World
from pandemic_scope.errors import UserError

_STAMP = "world.json"
_VOLUMES = ["population", "arrivals", "departures"]


def save_world(world: World, folder: Path) -> None:
    write_csv(world.countries, folder / "countries.csv")
    write_csv(world.flows, folder / "flows.csv")
    write_json(folder / _STAMP, stamp("world"))


def read_world(folder: Path) -> World:
    if (folder / _STAMP).exists():
        check_stamp(read_json(folder / _STAMP), "world", folder / _STAMP)
    nations = read_table(folder / "countries.csv", Layout(["code", "name", *_VOLUMES]))
    links = read_table(folder / "flows.csv", Layout(["origin", "destination", "people_per_day"]))
    if len(nations.cells) > MAX_COUNTRIES:
        raise UserError(f"{nations.path} is over the limit of {MAX_COUNTRIES} countries")

    countries = nations.cells[["code", "name"]].join(nations.numbers(_VOLUMES, counts=_VOLUMES))
    countries["code"] = countries["code"].str.upper()
    for column in ("code", "name"):
        nations.refuse(column, countries[column] == "", f"is not a country's {column}")
    nations.refuse("code", countries["code"].duplicated(), "appears twice")
    _at_least(nations, countries, {"population": 1, "arrivals": 0, "departures": 0})

    flows = links.cells[["origin", "destination"]].apply(lambda codes: codes.str.upper())
    flows = flows.join(links.numbers(["people_per_day"], counts=["people_per_day"]))
    _at_least(links, flows, {"people_per_day": 0})
    for end in ("origin", "destination"):
        links.refuse(end, ~flows[end].isin(countries["code"]), "is not a code in countries.csv")
        traffic = flows.groupby(end)["people_per_day"].transform("sum")
        limit = f"is over the limit of {MAX_DAILY_TRAVELLERS:,} travellers a day"
        links.refuse(end, traffic > MAX_DAILY_TRAVELLERS, limit)
    links.refuse("destination", flows["origin"] == flows["destination"], "is also the origin")
    links.refuse("destination", flows.duplicated(["origin", "destination"]), "repeats a pair")
    return World(countries.reset_index(drop=True), flows.reset_index(drop=True))


def _at_least(table: Table, values: pd.DataFrame, lowest: dict[str, int]) -> None:
    for column, bound in lowest.items():
        table.refuse(column, ~(values[column] >= bound), f"must be {bound} or more")
