"""OpenFlights' headerless .dat files."""

from pathlib import Path

import pandas as pd

from pandemic_scope.data.table import read_headerless

_NULL = "\\N"
_AIRPORT = ["id", "name", "city", "country", "code", "icao", "latitude", "longitude"]
_AIRPORT_REST = ["altitude", "utc_offset", "dst", "timezone", "type", "source"]
_ROUTE = ["airline", "airline_id", "origin", "origin_id", "destination", "destination_id"]
_ROUTE_REST = ["codeshare", "stops", "equipment"]


def read_airports(airports: Path, countries: Path) -> pd.DataFrame:
    """Airports with an IATA code. ``country`` is the ISO code, or the name where none is known."""
    names = read_headerless(countries, ["name", "iso2", "dafif"]).cells
    iso2 = names[~names["iso2"].isin([_NULL, ""])].drop_duplicates("name").set_index("name")["iso2"]
    iso2["Virgin Islands"] = "VI"  # the American ones, which countries.dat names differently
    table = read_headerless(airports, _AIRPORT + _AIRPORT_REST)
    frame = table.cells[["code", "name", "country"]].join(table.numbers(["latitude", "longitude"]))
    frame["country"] = frame["country"].map(iso2).fillna(frame["country"])
    return frame[frame["code"] != _NULL]


def read_routes(routes: Path) -> pd.DataFrame:
    """Airport pairs, each once, with the number of airlines that list it."""
    pairs = read_headerless(routes, _ROUTE + _ROUTE_REST).cells[["origin", "destination"]]
    airlines = pairs.groupby(["origin", "destination"])["origin"].transform("size")
    return pairs.assign(airlines=airlines).drop_duplicates()
