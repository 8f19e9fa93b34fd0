import pandas as pd
import pytest

from pandemic_scope import api
from pandemic_scope.data.api import case_files, region_counts
from pandemic_scope.errors import UserError

DATES = pd.date_range("2021-03-10", periods=3)
ONE = pd.DataFrame({"new_cases": [1, 2, 4], "new_deaths": [0, 0, 1]}, DATES)
TWO = pd.concat({"North": ONE, "South": ONE * 3}, names=["region", "date"])


@pytest.mark.parametrize(
    "frame", [ONE, ONE.rename_axis("date"), ONE.reset_index(names="date"), ONE.to_period()]
)
def test_dates_may_be_in_a_column_or_the_index(frame):
    assert api.read_cases(frame).total["cases"].to_dict() == dict(
        zip(DATES, [1, 3, 7], strict=True)
    )


def test_series_may_come_from_several_paths(saved):
    paths = [str(saved(ONE[name].rename_axis("date").to_csv(), f"{name}.csv")) for name in ONE]
    assert api.read_cases(paths).total.iloc[-1].tolist() == [7, 1]


def test_every_region_is_read_unless_one_is_chosen():
    cases = api.read_cases(TWO)
    assert cases.regions == ["North", "South"]
    pd.testing.assert_frame_equal(api.read_cases(cases.frame).frame, cases.frame)
    with pytest.raises(UserError, match="2 regions"):
        _ = cases.total
    assert api.read_cases(TWO, "south").total["cases"].iloc[-1] == 21


def test_counts_that_were_read_serve_as_a_source():
    cases = api.read_cases(TWO)
    assert region_counts(cases, "South").total["cases"].iloc[-1] == 21
    assert case_files(api.read_cases(TWO, "South")).regions == ["South"]
    with pytest.raises(UserError, match="give counting to read_cases"):
        case_files(cases, counting="daily")


def test_warnings_travel_with_the_counts(saved, tmp_path):
    cases = api.read_cases(saved("Épidémie\nday,new_cases\n1,4\n2,5\n3,\n4,6\n".encode("cp1252")))
    encoding, gap = cases.warnings
    assert "Windows-1252" in encoding
    assert "have no count" in gap
    assert cases.counts.warnings() == cases.warnings
    assert cases.plot().axes
    assert {"report.html", "counts.csv"} <= {path.name for path in cases.save(tmp_path / "out")}


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [(3, {}, "not int"), ([], {}, "give a file"), (ONE, {"counting": "x"}, "must be")],
)
def test_a_wrong_argument_is_named(source, options, message):
    with pytest.raises(UserError, match=message):
        api.read_cases(source, **options)
