import numpy as np
import pandas as pd
import pytest

from pandemic_scope import api
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.reading import open_with

pytestmark = pytest.mark.usefixtures("elsewhere")

WEEKS = pd.date_range("2031-01-05", periods=12, freq="7D", name="date")
COUNTS = np.random.default_rng(0).poisson([40, 90], (12, 2))
WIDE = pd.DataFrame(COUNTS, WEEKS, ["<b>Ash</b>", "Birch"]).assign(Total=COUNTS.sum(axis=1))
LONG = WIDE.drop(WEEKS[5]).rename_axis(columns="region").stack()


def test_it_shows_the_columns_period_places_totals_and_gaps(pscope, saved, elsewhere):
    found = pscope.json("data", "inspect", saved(LONG.rename("New cases").to_csv()))
    read = found["read"]
    assert (found["kind"], found["other_kinds"]) == ("cases", [])
    assert read["columns"] == {"cases": "the new counts in column New cases"}
    assert (read["period"], read["reports"], read["missing_reports"]) == ("weekly", 11, 1)
    assert (read["places"], list(read["totals"])) == (["<b>Ash</b>", "Birch"], ["Total"])
    largest = found["places"][0]
    assert (largest["cases"], largest["gaps"]) == (LONG[:, "Birch"].sum(), 1)
    page = (elsewhere / "reports/inspect/report.html").read_text()
    assert "<b>Ash" not in page
    assert "data:image/png" in page


@pytest.mark.parametrize(
    ("header", "kinds"),
    [("hospitalised", ["hospital"]), ("value", ["weekly"]), ("ALL_INF", ["influenza", "weekly"])],
)
def test_other_kinds_of_table_go_to_their_own_readers(header, kinds, pscope, saved):
    found = pscope.json("data", "inspect", saved(LONG.rename(header).to_csv()))
    assert [found["kind"], *(other["kind"] for other in found["other_kinds"])] == kinds
    assert list(found["read"]["totals"]) == ["Total"]


def test_another_kinds_limits_are_no_warning_about_the_table(pscope, saved):
    paths = [
        saved(WIDE["Birch"].rename(name).to_csv(), f"{name}.csv")
        for name in ("new_cases", "new_deaths")
    ]
    assert pscope.json("data", "inspect", *paths)["warnings"] == []


def test_a_table_that_no_reader_takes_is_refused_with_its_header(pscope, saved):
    assert "its header is 'p, q'" in pscope.error("data", "inspect", saved("p,q\n1,2\n"))
    message = pscope.error("data", "inspect", saved("Fecha;Casos\n2031-01-05;6.645\n"))
    assert "--column new_cases=HEADER" in message


def test_a_report_opens_with_what_was_read():
    report = Report("A fit")
    report.say("The fit is good.")
    counts = api.read_cases(LONG.rename("new_cases"), "Birch").counts.located(population=5e4)
    title, opening, rest = open_with(report, counts.reading()).text().split("\n\n")
    assert (title, rest) == ("A fit", "The fit is good.")
    for words in ("11 weekly report(s)", "1 week(s) missing", "for Birch", "50,000 (as given)"):
        assert words in " ".join(opening.split())
    assert report.result()["read"]["last"] == "2031-03-23"
