"""The starter world: real routes and populations, with passenger volumes estimated from them."""

from typing import Literal

from pydantic import PositiveFloat

from pandemic_scope.core.settings import Settings
from pandemic_scope.data.starter import AirTables
from pandemic_scope.epi.world.flows import connected, international_routes, spread_departures
from pandemic_scope.epi.world.model import World


class StarterSettings(Settings):
    name: Literal["starter"]
    trips_per_year: PositiveFloat
    departures_route_exponent: PositiveFloat
    departures_population_exponent: float
    arrivals_route_exponent: PositiveFloat


def build_starter(tables: AirTables, settings: StarterSettings) -> World:
    routes = international_routes(tables)
    countries = connected(tables.countries, routes)
    outbound, inbound = (
        countries["code"].map(routes[end].value_counts()).fillna(0)
        for end in ("origin", "destination")
    )
    weights = {
        "arrivals": inbound**settings.arrivals_route_exponent,
        "departures": outbound**settings.departures_route_exponent
        * countries["population"] ** settings.departures_population_exponent,
    }
    for volume, weight in weights.items():
        countries[volume] = (weight / weight.sum() * settings.trips_per_year).round()
    return spread_departures(countries, routes)
