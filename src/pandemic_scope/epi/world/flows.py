"""From airport routes and yearly volumes to people a day between countries."""

import pandas as pd

from pandemic_scope.data.starter import AirTables
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError


def refuse_unusable(tables: AirTables) -> None:
    """Stop on the few faults in the raw tables that no world can be built around."""
    countries, airports = tables.countries, tables.airports
    for frame, column, bad, problem in (
        (countries, "population", ~(countries["population"] >= 1), "must be 1 or more"),
        (countries, "name", countries["name"].isna(), "is empty"),
        (countries, "code", countries["code"].isna(), "is empty"),
        (countries, "code", countries["code"].duplicated(), "repeats"),
        (countries, "iso2", countries["iso2"].duplicated(), "repeats"),
        (airports, "code", airports["code"].duplicated(), "repeats"),
    ):
        if bad.any():
            raise UserError(f"{frame.attrs['file']}, line {bad.idxmax()}: {column} {problem}")


def international_routes(tables: AirTables) -> pd.DataFrame:
    """The countries at the two ends of each airport pair that crosses a border."""
    code = tables.countries.set_index("iso2")["code"]
    country_of = tables.airports.set_index("code")["country"].map(code)
    pairs = tables.routes[["origin", "destination"]].drop_duplicates()
    ends = pairs.apply(lambda airports: airports.map(country_of)).dropna()
    crossing = ends[ends["origin"] != ends["destination"]]
    if crossing.empty:
        raise UserError(f"{tables.routes.attrs['file']} has no route between two known countries")
    return crossing


def connected(countries: pd.DataFrame, routes: pd.DataFrame) -> pd.DataFrame:
    """The countries with an international route. The rest can play no part in a pandemic."""
    linked = countries["code"].isin(routes["origin"]) | countries["code"].isin(
        routes["destination"]
    )
    return countries[linked].sort_values("code").reset_index(drop=True)


def spread_departures(countries: pd.DataFrame, routes: pd.DataFrame) -> World:
    """Share each country's departures among its destinations in proportion to their arrivals."""
    by_code = countries.set_index("code")
    flows = routes.drop_duplicates().sort_values(["origin", "destination"]).reset_index(drop=True)
    appeal = flows["destination"].map(by_code["arrivals"])
    share = (appeal / appeal.groupby(flows["origin"]).transform("sum")).fillna(0.0)
    daily_departures = flows["origin"].map(by_code["departures"]) / 365
    flows["people_per_day"] = (daily_departures * share).round()
    return World(countries, flows)
