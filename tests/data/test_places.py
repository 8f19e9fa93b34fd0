import numpy as np
import pandas as pd
import pytest

from pandemic_scope import api
from pandemic_scope.errors import UserError


def table(header, *places):
    """Five days for each place, whose total ends at 5 times its last field."""
    rows = [[day, *place[:-1], day * place[-1]] for place in places for day in range(1, 6)]
    return pd.DataFrame(rows, columns=["day", *header.split(","), "total_cases"])


def last(source, region=None):
    return api.read_cases(source, region).total["cases"].iloc[-1]


def test_a_total_row_within_a_country_is_not_added_to_its_states():
    rows = table("country,state", ("Varn", "NO", 3), ("Varn", "SU", 8), ("Varn", "TOTAL", 11))
    assert (last(rows), last(rows, "SU"), last(rows, "total")) == (55, 40, 55)
    assert "Not added to the other places: TOTAL" in str(api.read_cases(rows))


def test_a_total_with_too_few_days_gives_way_to_its_parts():
    rows = table("region", ("Ash", 3), ("Birch", 8), ("Total", 11))[:-3]
    assert api.read_cases(rows, "World").total["cases"].tolist() == [11, 22, 33, 44, 55]


def test_counties_sum_to_their_province_with_the_population_of_either_file(saved):
    header = "UID,Admin2,Province_State,Country_Region,Combined_Key{},4/13/31,4/14/31\n"
    row = '1,{0},{1},Varn,"{0}, {1}"{2},{3},{4}\n'
    counties = [("Ash", "North", 300), ("Birch", "North", 500), ("Ash", "South", 200)]
    cases = header.format("") + "".join(row.format(c, p, "", 10, n) for c, p, n in counties)
    deaths = header.format(",Population")
    deaths += "".join(row.format(c, p, f",{n}000", 0, 2) for c, p, n in counties)
    files = [saved(cases, "confirmed.csv"), saved(deaths, "deaths.csv")]
    north = api.read_cases(files, "North")
    assert (north.total.iloc[-1].tolist(), north.population) == ([800, 4], 800_000)
    with pytest.raises(UserError, match=r"2 places called Ash.*'Ash, North, Varn'"):
        last(files, "Ash")
    assert last(files, "Ash, North, Varn") == 300
    assert last(files, "ash, south") == 200


@pytest.mark.parametrize(
    ("header", "places", "region", "millions"),
    [
        ("state", [("Georgia", 5), ("Ohio", 2), ("Utah", 2)], "Georgia", None),
        ("state", [("Georgia", 5), ("Ohio", 2), ("Utah", 2)], "World", None),
        ("state", [("CA", 5), ("DE", 2)], "CA", None),
        ("location", [("Georgia", 5), ("Ohio", 2)], "Georgia", None),
        ("location,code", [("California", "CA", 5), ("Ohio", "OH", 2)], "CA", None),
        ("iso_code,region", [("ITA", "Lazio", 5)], None, None),
        ("country,state", [("US", "Georgia", 5), ("US", "Ohio", 2)], "Georgia", None),
        ("country,state", [("US", "Ohio", 2)], None, None),
        (
            "country,province",
            [("Belgium", "Luxembourg", 5), ("Belgium", "Namur", 2)],
            "Luxembourg",
            None,
        ),
        ("state", [("Ohio", 2), ("Utah", 3), ("World", 5)], "World", None),
        ("country", [("Georgia", 5)], None, 3.7),
        ("location", [("Georgia", 5), ("Armenia", 2)], "GEO", 3.7),
        ("country,region", [("Spain", "Europe", 5)], None, 46.7),
        ("country,province", [("Denmark", "", 90), ("Denmark", "Greenland", 2)], "Greenland", 0.06),
        ("country", [("Spain", 5), ("Italy", 2)], "World", 107.2),
        ("country", [("Spain", 5), ("Italy", 2), ("World", 90)], "World", 7800),
        ("location", [("US", 50), ("Ohio", 2), ("Utah", 3)], "World", 327.2),
    ],
)
def test_a_population_is_looked_up_only_for_a_place_that_is_certain(
    header, places, region, millions
):
    population = api.read_cases(table(header, *places), region).population
    assert population == (millions and pytest.approx(millions * 1e6, rel=0.1))


def test_a_countrys_population_for_some_of_its_states_gets_a_warning():
    counts = api.read_cases(table("country,state", ("US", "Ohio", 2), ("US", "Utah", 3))).counts
    assert "sum of 2 of its parts" in counts.warnings()[0]
    assert counts.located(population=15e6).warnings() == []


def test_a_total_without_a_population_has_that_of_its_parts():
    places = [("Varn", "Ash", 100, 3), ("Varn", "Birch", 250, 8), ("Varn", "All", np.nan, 11)]
    assert api.read_cases(table("country,state,population", *places)).population == 350


def test_age_groups_do_not_multiply_their_places_population():
    places = [("Ash", "young", 900, 3), ("Ash", "old", 900, 8)]
    assert api.read_cases(table("region,age,population", *places)).population == 900


@pytest.mark.parametrize("missing", ["N/A", "n/a", "#N/A", "NA", "N.A."])
def test_a_missing_code_is_not_namibias(missing):
    rows = table("country,iso3", ("Namibia", "NAM", 2), ("Cruise_ship", missing, 9))
    assert last(rows, "NA") == 10
    assert api.read_cases(rows, "Cruise ship").population is None


def test_places_called_na_and_not_applicable_are_two():
    rows = table("country_code", ("NA", 2), ("N/A", 9))
    assert (last(rows, "Namibia"), last(rows, "N/A")) == (10, 45)


def test_a_blank_region_that_is_no_total_is_refused():
    with pytest.raises(UserError, match="line 7, column Region: an empty cell must name a region"):
        last(table("Region", ("Ash", 7), ("", 2), ("Birch", 3)), "Ash")
