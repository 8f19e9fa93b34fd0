import numpy as np
import pandas as pd
import pytest

from pandemic_scope.errors import UserError
from pandemic_scope.influenza.covariate_files import read_covariates
from pandemic_scope.influenza.reader import read_flu
from pandemic_scope.influenza.trends import read_trends

REPORT = """\ufefftextbox22,Textbox9,,,,
generated on some day,Data from: All sites,,,,
,,,,,
Country,WHOREGION,Year,Week,ALL_INF,TITLE
France,European Region of WHO,2015,52,7,No Report
France,European Region of WHO,2015,53,,No Report
France,European Region of WHO,2016,1,0,Sporadic
"""
CURRENT = """WHOREGION,COUNTRY_CODE,COUNTRY_AREA_TERRITORY,ISO_YEAR,ISO_WEEK,ORIGIN_SOURCE,INF_ALL
EUR,FRA,France,2015,52,SENTINEL,3
EUR,FRA,France,2015,52,NONSENTINEL,4
EUR,FRA,France,2015,53,SENTINEL,
EUR,FRA,France,2016,1,SENTINEL,0
"""
ILINET = """PERCENTAGE OF VISITS FOR INFLUENZA-LIKE-ILLNESS
REGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,ILITOTAL,TOTAL PATIENTS
States,Georgia,2014,52,X,30,1000
States,Georgia,2014,53,X,0,0
States,Georgia,2015,1,X,X,X
"""
YEARS = "Country Name,Country Code,Indicator Code,2010,2011,2012,2013\n"


@pytest.mark.parametrize("content", [REPORT, CURRENT])
def test_both_flunet_layouts_agree_and_blank_is_not_zero(content, saved):
    flu = read_flu(saved(content), "europe")
    np.testing.assert_equal(flu.rows["count"].to_numpy(), [7, np.nan, 0])
    assert flu.rows["start"].astype(str).tolist() == ["2015-12-21", "2015-12-28", "2016-01-04"]
    assert flu.monthly()[["count", "weeks"]].to_numpy().tolist() == [[7, 1], [0, 1]]


def test_ilinet_has_cdc_weeks_and_no_patients_is_no_report(saved):
    flu = read_flu([saved(ILINET)])
    np.testing.assert_equal(flu.summed().to_numpy(), [3, np.nan, np.nan])
    assert flu.rows["start"].astype(str).tolist() == ["2014-12-21", "2014-12-28", "2015-01-04"]
    assert flu.codes == {"Georgia": "Georgia"}


def test_a_date_falls_in_the_week_of_its_calendar(saved):
    path = saved("date,count\n2016-01-03,5\n")
    assert [read_flu([path], calendar=name).summed().index[0] for name in ("iso", "cdc")] == [
        (2015, 53),
        (2016, 1),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,week,count\n2018,53,1\n", "line 2, column week: .* does not fit the file either"),
        ("year,week,count\n2014,5,1\n2014,5,2\n", "line 3: week 5 of 2014 appears twice"),
        ("year,week,count\n2014,5,-1\n", "0 or more"),
        ("year,week,count\n14,5,1\n", "is not a year"),
    ],
)
def test_a_bad_week_is_named(content, message, saved):
    with pytest.raises(UserError, match=message):
        read_flu([saved(content)])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (YEARS + "France,FRA,SH.MED.PHYS.ZS,0,1,4,9", [1, 2.25, 9, np.nan]),
        (YEARS + "France,FRA,SH.MED.PHYS.ZS,0,,4,", [2, 3, np.nan, np.nan]),
        (YEARS + "France,FRA,SH.MED.PHYS.ZS,,5,,", [5, np.nan, np.nan, np.nan]),
        (YEARS + "France,FRA,SH.PRV.SMOK,0,1,4,9", [1, 2.5, 9, np.nan]),
        (
            "LOCATION,INDICATOR,TIME,Value\nFRA,HRWKD,2011,1500\nFRA,HRWKD,2013,1400",
            [1500, 1500, 1400, 1400],
        ),
        ("Entity,Code,Year,Health exp per capita($)\nFrance,FRA,2013,70", [np.nan, np.nan, 70, 70]),
        ("country,date,humidity\nFrance,2011-07-01,3\nFrance,2013-07-02,4", [np.nan, 3, np.nan, 4]),
        ("country,altitude\nFrance,375", [375] * 4),
    ],
    ids=["spline", "two points", "one point", "linear", "oecd", "owid", "by date", "constant"],
)
def test_each_covariate_follows_its_rule(content, expected, saved):
    dates = pd.Series(pd.to_datetime(["2011-01-20", "2011-07-10", "2013-01-10", "2013-07-10"]))
    (covariate,) = read_covariates([saved(content)])
    np.testing.assert_allclose(covariate.at(pd.Series(["FRA"] * 4), dates), expected, atol=1e-9)


def test_a_forecast_gets_only_values_from_past_years(saved):
    (smoking,) = read_covariates([saved(YEARS + "France,FRA,SH.PRV.SMOK,0,1,4,9")])
    dates = pd.Series(pd.to_datetime(["2010-06-01", "2012-06-01", "2020-06-01"]))
    np.testing.assert_equal(smoking.known_on(pd.Series(["FRA"] * 3), dates), [np.nan, 1, 9])


def test_trends_exports_are_stitched_by_their_overlap(saved):
    early = saved(
        "Kategorie: Alle\n\nWoche,Grippe: (X)\n2018-01-07,<1\n2018-01-14,20\n2018-01-21,40\n",
        "a.csv",
    )
    late = saved("Week,flu\n2018-01-14,10\n2018-01-21,20\n2018-01-28,100\n", "b.csv")
    values = read_trends([("France", late), ("FR", early)]).values
    assert values["value"].tolist() == [0.5, 20, 40, 200]
    assert values["when"].iloc[0] == pd.Timestamp("2018-01-13")
    with pytest.raises(UserError, match="shares no date"):
        read_trends(
            [("FR", early), ("FR", saved("Week,flu\n2019-01-06,1\n2019-01-13,1\n", "c.csv"))]
        )


def test_the_published_files_read(mirror):
    europe = read_flu([mirror / "flunet/Europe_2018-2022.csv"]).summed()
    assert (europe[2018].max(), europe[2019].max()) == (19_111, 27_441)
    national = read_flu([mirror / "ilinet/national/ILINet.csv"]).summed()
    assert national[1997, 40] == pytest.approx(1.21686, rel=1e-5)
    assert np.isnan(national[1998, 21])
    found = {c.name: c for c in read_covariates(sorted(mirror.glob("climate/*")))}
    july = pd.Series(["AFG"]), pd.Series([pd.Timestamp("2030-07-01")])
    assert [found[name].at(*july)[0] for name in ("temperature", "latitude")] == pytest.approx(
        [25.26, 34.52], abs=0.01
    )
    assert len(read_trends([("Taiwan", mirror / "trends/multiTimeline.csv")]).values) == 261
