"""Join the published files that the tourism world is built from."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from pandemic_scope.data import openflights, worldbank
from pandemic_scope.data.country_names import CountryNames
from pandemic_scope.data.starter import AirTables
from pandemic_scope.data.table import Layout, read_table

_INDICATORS = {
    "population": "worldbank/country_population.csv",
    "arrivals": "worldbank/API_ST.INT.ARVL_DS2_en_csv_v2.csv",
    "departures": "worldbank/API_ST.INT.DPRT_DS2_en_csv_v2.csv",
}
_ISO, _CONTINENTS = "countries/tableconvert_iso.csv", "countries/country_to_continent.csv"
_AIRPORTS, _ROUTES = "openflights/airports.dat", "openflights/routes.dat"


def _read_countries(iso: Path, continents: Path) -> pd.DataFrame:
    renamed = {
        "country": "name",
        "alpha_2_code": "iso2",
        "alpha_3_code": "code",
        "latitude_average": "latitude",
        "longitude_average": "longitude",
    }
    table = read_table(iso, Layout(list(renamed.values()), renamed))
    countries = table.cells[["code", "iso2", "name"]].join(table.numbers(["latitude", "longitude"]))
    # Both files repeat a country: under another name, or on a second continent.
    countries = countries.drop_duplicates("code", keep="last")
    places = read_table(continents, Layout(["three_letter_country_code", "continent_code"])).cells
    continent = places.groupby("three_letter_country_code")["continent_code"].first()
    return countries.assign(continent=countries["code"].map(continent))


def read_tourism(locate: Callable[[str], Path], last_year: int) -> AirTables:
    """``locate`` gives a catalog name's path. Countries also get coordinates and volumes.

    Only ISO countries with a population are kept, which drops the World Bank's aggregates.
    """
    countries = _read_countries(locate(_ISO), locate(_CONTINENTS))
    for column, name in _INDICATORS.items():
        countries[column] = countries["code"].map(
            worldbank.read_last_values(locate(name), last_year)
        )
    countries = countries.dropna(subset="population")

    airports = openflights.read_airports(locate(_AIRPORTS), locate("openflights/countries.dat"))
    names = CountryNames(dict(zip(countries["code"], countries["name"], strict=True)))
    codes = airports["country"].map(
        {name: names.find(name) for name in airports["country"].unique()}
    )
    airports["country"] = codes.map(countries.set_index("code")["iso2"]).fillna(airports["country"])

    routes = openflights.read_routes(locate(_ROUTES))
    for frame, name in ((countries, _ISO), (airports, _AIRPORTS), (routes, _ROUTES)):
        frame.attrs["file"] = name
    return AirTables(countries, airports, routes)
