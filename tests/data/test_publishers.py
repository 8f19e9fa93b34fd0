"""Made-up counts in the shapes of real exports."""

import numpy as np
import pandas as pd
import pytest

from pandemic_scope import api
from pandemic_scope.errors import UserError

DAYS = pd.date_range("2031-03-03", periods=42)
RNG = np.random.default_rng(0)
NEW = pd.DataFrame(
    {
        "date": np.tile(DAYS, 3),
        "place": np.repeat(["Ash", "Birch", "Cedar"], 42),
        "cases": RNG.poisson(np.repeat([40, 90, 25], 42)),
        "deaths": RNG.poisson(3, 126),
    }
)
TOTAL = NEW.groupby("place")[["cases", "deaths"]].cumsum()
ASH = NEW[NEW["place"] == "Ash"][["cases", "deaths"]].sum().tolist()
ALL = NEW[["cases", "deaths"]].sum().tolist()
PARTS = {
    "DATE": NEW["date"],
    "PLACE": NEW["place"],
    "NEW_C": NEW["cases"],
    "NEW_D": NEW["deaths"],
    "ALL_C": TOTAL["cases"],
    "ALL_D": TOTAL["deaths"],
    "COMPACT": NEW["date"].dt.strftime("%Y%m%d"),
    "AMERICAN": NEW["date"].dt.strftime("%m/%d/%Y"),
    "EVENING": NEW["date"].dt.strftime("%Y-%m-%dT17:00:00"),
    "NOISE": RNG.poisson(500, 126),
}
EXPORTS = {
    "New York Times": "date=DATE,county=PLACE,state=Kent,fips=1,cases=ALL_C,deaths=ALL_D",
    "COVID Tracking Project": "date=COMPACT,state=PLACE,positive=ALL_C,negative=NOISE,death=ALL_D,"
    "deathConfirmed=NEW_D,positiveCasesViral=NOISE,positiveIncrease=NEW_C,deathIncrease=NEW_D",
    "CDC": "submission_date=AMERICAN,state=PLACE,tot_cases=ALL_C,conf_cases=NOISE,new_case=NEW_C,"
    "pnew_case=NOISE,tot_death=ALL_D,new_death=NEW_D",
    "Italy": "data=EVENING,stato=ITA,codice_regione=3,denominazione_regione=PLACE,"
    "totale_positivi=NOISE,nuovi_positivi=NEW_C,deceduti=ALL_D,totale_casi=ALL_C",
    "UK": "areaCode=E1,areaName=PLACE,areaType=region,date=DATE,newCasesByPublishDate=NEW_C,"
    "cumDeaths28DaysByDeathDate=ALL_D",
    "WHO Ebola": "Country=PLACE,Date=DATE,Cumulative no. of confirmed probable and suspected"
    " cases=ALL_C,Cumulative no. of confirmed probable and suspected deaths=ALL_D",
    "JHU as a long table": "ObservationDate=AMERICAN,Province/State=PLACE,Country/Region=Varnland,"
    "Last Update=DATE,Confirmed=ALL_C,Deaths=ALL_D,Recovered=0",
}


def export(spec):
    columns = dict(item.split("=") for item in spec.split(","))
    return pd.DataFrame({header: PARTS.get(part, part) for header, part in columns.items()})


def totals(source, region=None, **options):
    return api.read_cases(source, region, **options).total.iloc[-1].tolist()[:2]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_a_place_and_the_sum(name, saved):
    path = saved(export(EXPORTS[name])[::-1].to_csv(index=False))
    assert (totals(path, "ash"), totals(path, "World")) == (ASH, ALL)
    assert api.read_cases(path, "Ash").warnings == []


def test_the_ecdcs_weekly_table_has_a_row_for_each_indicator():
    weeks = NEW.assign(year_week=NEW["date"].dt.strftime("%G-%V"), country=NEW["place"])
    rows = pd.concat([weeks, weeks.assign(country="Europe (total)")])
    rows = rows.groupby(["country", "year_week"])[["cases", "deaths"]].sum()
    rows = rows.rename_axis(columns="indicator").stack().to_frame("weekly_count")
    rows["cumulative_count"] = rows.groupby(["country", "indicator"])["weekly_count"].cumsum()
    cases = api.read_cases(rows)
    assert (cases.period, cases.regions) == ("weekly", ["Ash", "Birch", "Cedar"])
    assert (totals(rows, "Ash"), totals(rows, "World")) == (ASH, ALL)


def test_the_rkis_batches_are_summed_without_those_withdrawn():
    rows = export(
        "Bundesland=Kent,Landkreis=PLACE,Altersgruppe=A15-A34,AnzahlFall=NEW_C,"
        "AnzahlTodesfall=NEW_D,Meldedatum=DATE,NeuerFall=0,NeuerTodesfall=0,Refdatum=DATE"
    )
    withdrawn = rows.head(3).assign(AnzahlFall=-1, AnzahlTodesfall=0, NeuerFall="-1")
    assert totals(pd.concat([rows, rows, withdrawn]), "Kent") == [2 * n for n in ALL]


def test_a_hubs_time_series_is_read_at_its_newest_version():
    rows = export("target_end_date=DATE,location=PLACE,target=inc case,observation=NEW_C")
    versions = [rows.assign(as_of="2031-05-01"), rows.assign(as_of="2031-04-20", observation=1)]
    other = rows.assign(as_of="2031-05-01", target="inc hosp")
    assert totals(pd.concat([*versions, other]), "Ash") == ASH[:1]


def test_a_states_own_row_has_no_city():
    cities = export("date=DATE,state=Kent,city=PLACE,confirmed=ALL_C,deaths=ALL_D")
    state = cities.groupby(["date", "state"], as_index=False)[["confirmed", "deaths"]].sum()
    state["confirmed"] += np.arange(42)  # of no known city
    assert totals(pd.concat([cities, state])) == [ALL[0] + 41, ALL[1]]


def test_files_may_share_out_the_series_and_each_have_its_own_header():
    files = [
        export("date=DATE,region=PLACE,Casos=NEW_C"),
        export("date=DATE,region=PLACE,Obitos=ALL_D"),
    ]
    columns = {"new_cases": "Casos", "total_deaths": "Obitos"}
    assert totals(files, "Ash", columns=columns) == ASH
    with pytest.raises(UserError, match="has a column Muertes"):
        totals(files[:1] * 2, columns={"new_cases": "Casos", "new_deaths": "Muertes"})


def test_a_column_that_tells_repeats_apart_is_named_with_flags_that_work():
    rows = export("date=DATE,Wave Name=PLACE,new_cases=NEW_C,new_deaths=NEW_D,tests=NOISE")
    advice = r"line 44.* twice.* --where 'Wave Name=Birch'.* --column 'group=Wave Name'"
    with pytest.raises(UserError, match=advice):
        totals(rows)
    assert totals(rows, where={"wave name": "Ash"}) == ASH
    assert totals(rows, columns={"group": "Wave Name"}) == ALL
    with pytest.raises(UserError, match=r"twice$"):
        totals(pd.concat([rows, rows]))


def test_a_daily_mean_age_does_not_split_a_running_total():
    assert totals(export("date=DATE,region=PLACE,age=NOISE,total_cases=ALL_C"), "Ash") == ASH[:1]


@pytest.mark.parametrize("header", ["cases", "total_cases"])
def test_places_under_an_unknown_header_are_not_judged_as_one_series(header):
    with pytest.raises(UserError, match="The rows differ in Gemeente"):
        totals(export(f"date=DATE,Gemeente=PLACE,{header}=ALL_C"))
