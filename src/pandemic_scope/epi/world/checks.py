"""What must hold of the raw tables and of the world built from them."""

import pandas as pd

from pandemic_scope.core.checks import rules
from pandemic_scope.core.checks.gate import Suite
from pandemic_scope.data.checks import MOST_PEOPLE
from pandemic_scope.data.starter import AirTables
from pandemic_scope.epi.world.model import MAX_COUNTRIES, MAX_DAILY_TRAVELLERS, World

_ISO3 = ("code", "^[A-Z]{3}$", "three capital letters")


def _suite(name: str, frame: pd.DataFrame, *checks: rules.Rule) -> Suite:
    return Suite(name, frame.attrs["file"], frame, checks)


def air_suites(tables: AirTables, matched: float = 1.0) -> list[Suite]:
    """``matched`` is the share of airports and routes that must find their country and airports."""
    countries, airports, routes = tables.countries, tables.airports, tables.routes
    ends = ["origin", "destination"]
    return [
        _suite(
            "raw_countries",
            countries,
            *rules.schema("code", "iso2", "name", "continent", "population"),
            rules.row_count(2, MAX_COUNTRIES),
            rules.unique("code"),
            rules.unique("iso2"),
            rules.matches(*_ISO3),
            rules.matches("iso2", "^[A-Z]{2}$", "two capital letters"),
            rules.matches(
                "continent", "^(?:AF|AN|AS|EU|NA|OC|SA)$", "AF, AN, AS, EU, NA, OC or SA"
            ),
            rules.between("population", 1, MOST_PEOPLE),
        ),
        _suite(
            "raw_airports",
            airports,
            *rules.schema("code", "country", "latitude", "longitude"),
            rules.unique("code"),
            rules.between("latitude", -90, 90),
            rules.between("longitude", -180, 180),
            rules.refers_to("country", countries["iso2"], "the countries' iso2", matched),
        ),
        _suite(
            "raw_routes",
            routes,
            *rules.schema(*ends),
            rules.unique(*ends),
            *(
                rules.refers_to(end, airports["code"], "the airports' code", matched)
                for end in ends
            ),
        ),
    ]


def world_suites(world: World, folder: str) -> list[Suite]:
    def line(row: int) -> str:
        return f"line {row + 2}"

    by_origin = world.flows.groupby("origin")["people_per_day"]
    sent, routes = (world.countries["code"].map(by_origin.agg(how)) for how in ("sum", "size"))
    # Rounding can add or lose half a person on each route, and no more.
    unexplained = (sent - world.countries["departures"] / 365) / routes
    countries = world.countries.assign(departures_gap_per_route=unexplained)
    country_rules = [
        *rules.schema("code", "name", "population", "arrivals", "departures"),
        rules.row_count(2, MAX_COUNTRIES),
        rules.unique("code"),
        rules.matches(*_ISO3),
        rules.between("population", 1, MOST_PEOPLE),
        *(rules.between(c, 0, 365 * MAX_DAILY_TRAVELLERS) for c in ("arrivals", "departures")),
        rules.between(
            "departures_gap_per_route", -0.5001, 0.5001, "flows must add up to departures"
        ),
    ]
    flow_rules = [
        *rules.schema("origin", "destination", "people_per_day"),
        rules.row_count(1),
        rules.unique("origin", "destination"),
        *(rules.refers_to(end, world.codes, "countries.csv") for end in ("origin", "destination")),
        rules.between("people_per_day", 0, MAX_DAILY_TRAVELLERS),
    ]
    return [
        Suite("world_countries", f"{folder}/countries.csv", countries, country_rules, line),
        Suite("world_flows", f"{folder}/flows.csv", world.flows, flow_rules, line),
    ]
