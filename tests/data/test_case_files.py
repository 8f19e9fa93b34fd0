import numpy as np
import pandas as pd
import pytest

from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.hints import Hints
from pandemic_scope.errors import UserError

JHU = """Province/State,Country/Region,Lat,Long,3/11/20,3/12/20,3/13/20
,"Korea, South",36,128,{0},{1},{2}
North,France,46,2,1,1,2
South,France,43,5,0,1,1
"""
OWID = """iso_code,location,date,total_cases,new_cases,total_deaths,new_deaths,population
KOR,South Korea,2020-03-11,10,10,,,51000000
KOR,South Korea,2020-03-12,30,20,1,1,51000000
KOR,South Korea,2020-03-13,70,40,3,2,51000000
OWID_ASI,Asia,2020-03-13,99,9,9,9,4000000000
"""
WHO = """Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases,\
New_deaths,Cumulative_deaths
2020-03-11,KR,Republic of Korea,WPRO,10,10,,0
2020-03-12,KR,Republic of Korea,WPRO,20,30,1,1
2020-03-13,KR,Republic of Korea,WPRO,40,70,2,3
2020-03-13,NA,Namibia,AFRO,2,2,0,0
"""
ECDC = """dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,\
countryterritoryCode,popData2019
13/03/2020,13,3,2020,40,2,South_Korea,KR,KOR,51000000
12/03/2020,12,3,2020,20,1,South_Korea,KR,KOR,51000000
11/03/2020,11,3,2020,10,0,South_Korea,KR,KOR,51000000
"""
KOREA = {"cases": [10, 30, 70], "deaths": [0, 1, 3]}


@pytest.fixture
def jhu(saved):
    return [
        saved(JHU.format(0, 1, 3), "deaths.csv"),
        saved(JHU.format(10, 30, 70), "confirmed.csv"),
    ]


@pytest.mark.parametrize("name", ["South Korea", "kor", "KR", "Korea, South"])
@pytest.mark.parametrize("content", [None, OWID, WHO, ECDC], ids=["jhu", "owid", "who", "ecdc"])
def test_every_publisher_gives_the_same_counts(content, name, saved, jhu):
    counts = CaseFiles([saved(content)] if content else jhu).select(name)
    assert counts.total.to_dict("list") == KOREA
    assert counts.new["cases"].tolist() == [10, 20, 40]
    assert (counts.code, counts.days[0], counts.flaws) == ("KOR", pd.Timestamp("2020-03-11"), ())
    assert counts.population == pytest.approx(51e6, rel=0.02)


def test_provinces_and_the_world_are_sums(jhu):
    files = CaseFiles(jhu)
    assert files.select("France").total["cases"].tolist() == [1, 2, 3]
    assert files.select("south").total["cases"].tolist() == [0, 1, 1]
    assert files.select("world").total["cases"].tolist() == [11, 32, 73]


def test_the_world_leaves_out_a_publishers_own_sums(saved):
    assert CaseFiles([saved(OWID)]).select("World").total.to_dict("list") == KOREA


def test_namibias_code_is_not_a_missing_value(saved):
    assert CaseFiles([saved(WHO)]).select("NAM").region == "Namibia"


def test_unnamed_wide_files_are_told_apart_by_size_and_it_is_said(saved, caplog):
    files = [saved(JHU.format(0, 1, 3), "a.csv"), saved(JHU.format(10, 30, 70), "b.csv")]
    assert CaseFiles(files).select("KOR").total.to_dict("list") == KOREA
    assert "a.csv was taken to count deaths" in caplog.text


@pytest.mark.parametrize(
    ("region", "message"), [(None, "2 regions .* --region"), ("Frence", "Did you mean 'France'")]
)
def test_a_region_must_be_chosen(region, message, jhu):
    with pytest.raises(UserError, match=message):
        CaseFiles(jhu).select(region)


def test_a_missing_series_is_named(jhu):
    with pytest.raises(UserError, match="no deaths in"):
        CaseFiles(jhu[1:])


def test_gaps_and_falls_are_reported_and_left_as_they_are(saved):
    counts = CaseFiles(
        [saved("day,total_cases,total_deaths\n1,5,0\n2,9,0\n4,20,1\n5,18,1\n")]
    ).select(None)
    np.testing.assert_equal(counts.new["cases"].to_numpy(), [5, 4, np.nan, np.nan, -2])
    gap, fall = counts.warnings()
    assert "1 day(s) have no count" in gap
    assert "line 5, column total_cases, day 5" in fall
    assert counts.until(2).warnings() == []


def test_a_repeated_day_stops_its_own_region_only(saved):
    files = CaseFiles([saved(WHO + "2020-03-13,NA,Namibia,AFRO,3,3,0,0\n")])
    with pytest.raises(UserError, match=r"line 6.* appears twice for Namibia"):
        files.select("Namibia")
    found, (warning,) = files.every_region()
    assert [counts.code for counts in found] == ["KOR"]
    assert "1 region(s) were left out" in warning


def test_plain_headers_are_read_by_their_shape_only_where_that_is_clear(saved):
    noisy = pd.DataFrame(
        np.random.default_rng(0).poisson([80, 6], (50, 2)), columns=["cases", "deaths"]
    )
    corrected = noisy.cumsum()
    corrected.loc[30] = corrected.loc[29] - 1

    def read(frame):
        return CaseFiles([saved(frame.rename_axis("day").to_csv())], Hints()).select(None)

    for form in (noisy, noisy.cumsum(), corrected):
        assert read(form).total.iloc[-1].tolist() == noisy.sum().tolist()
    with pytest.raises(UserError, match="--counts"):
        read(pd.DataFrame({"cases": 1.2 ** np.arange(50), "deaths": 1.1 ** np.arange(50)}))


def test_published_files_agree_with_each_other(mirror):
    jhu = CaseFiles(sorted(mirror.glob("jhu/vintage-2020/*.csv"))).select("Italy")
    owid = CaseFiles([mirror / "owid/owid-covid-data.csv.gz"]).select("ITA")
    # The ECDC, whose figures OWID used, reported each day's count on the next morning.
    assert jhu.total.at["2020-03-25", "cases"] == owid.total.at["2020-03-26", "cases"] == 74_386


def test_a_name_typed_in_two_ways_is_one_region_and_a_blank_first_total_is_reported(saved):
    rows = ["Côte d'Ivoire,1,,0", "COTE D\u2019IVOIRE,2,9,0", "Côte\u00a0d'Ivoire,3,12,1"]
    counts = CaseFiles([saved("\n".join(["country,day,total_cases,total_deaths", *rows]))]).select(
        None
    )
    assert counts.total["cases"].tolist() == [0, 9, 12]
    assert "1 blank day(s) before the first count" in counts.warnings()[0]
