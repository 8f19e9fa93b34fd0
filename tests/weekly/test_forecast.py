"""``api.forecast`` and ``pscope forecast``."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from made_up_hub import DAY, WEEKS, final_counts, long_form, time_series
from pandemic_scope import api
from pandemic_scope.core.project import Project
from pandemic_scope.forecasting.quantiles import HUB_LEVELS
from pandemic_scope.learning.bundle import save_bundle
from pandemic_scope.weekly.model import shipped_model
from support import REPO, run

EXAMPLE = REPO / "examples" / "simulated_admissions.csv"
COLUMNS = "reference_date target horizon target_end_date location output_type output_type_id value"

pytestmark = pytest.mark.usefixtures("elsewhere")


def quick(source, *arguments, **options):
    return api.forecast(source, *arguments, backtest=False, **options)


def test_the_command_writes_the_hubs_columns_and_a_page(pscope, tmp_path):
    long_form(final_counts()).to_csv("counts.csv", index=False)
    result = pscope.json("forecast", "counts.csv", "--horizons", 8, "--target", "flu", "--out", "o")
    rows = pd.read_csv("o/forecast.csv", dtype={"location": str}, parse_dates=[0, 3])
    assert list(rows) == COLUMNS.split()
    assert list(rows["location"].unique()) == ["01", "02", "06", "US"]
    assert list(rows["target_end_date"].unique()) == [WEEKS[-1] + 7 * n * DAY for n in range(1, 9)]
    assert (rows["target_end_date"] == rows["reference_date"] + 7 * DAY * rows["horizon"]).all()
    assert (rows["output_type_id"].to_numpy().reshape(-1, 23) == HUB_LEVELS).all()
    assert (np.diff(rows["value"].to_numpy().reshape(-1, 23), prepend=0) >= 0).all()
    assert (tmp_path / "o/report.html").read_text().count('role="img"') == 4
    assert {"pscope", "flat", "trend"} <= set(result["targets"]["flu"]["backtest"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["counts.csv", "o"]
    same = quick(final_counts(), "flu", 8).quantiles
    assert same["value"].to_numpy() == pytest.approx(rows["value"].to_numpy())


@pytest.mark.slow
def test_a_cold_start_loads_none_of_the_heavy_libraries(tmp_path):
    script = (
        "import sys, pandemic_scope.api as api; api.command(*sys.argv[1:]); print(*sys.modules)"
    )
    loaded = run(sys.executable, "-c", script, "forecast", EXAMPLE, cwd=tmp_path).stdout.split()
    assert "pandemic_scope.weekly.model" in loaded
    assert not {"mlflow", "matplotlib", "tensorflow", "keras", "numba", "dvc"} & set(loaded)


def test_awkward_places_get_a_forecast_and_a_warning():
    counts = final_counts().drop(columns="US").astype(float).assign(zeros=0.0, never=np.nan)
    counts.iloc[:-1, 0] = counts.iloc[-6:-3, 1] = counts.iloc[-1, 2] = np.nan
    found = quick(counts)
    assert found.places["caution"].droplevel("target").to_dict() == {
        "01": "short history",
        "02": "recent gaps",
        "06": "newest week missing",
        "zeros": "",
    }
    for words in ("short history", "gaps", "missing its newest week", "no forecast for never"):
        assert any(words in warning for warning in found.warnings)
    assert len(found.quantiles) == 4 * 4 * 23
    assert np.isfinite(found.quantiles["value"]).all()
    assert found.places["trend"].iloc[-1] == "no clear change"


def test_a_silent_place_and_a_collapsed_report_are_pointed_out():
    counts = final_counts().drop(columns="US").astype(float)
    counts.iloc[-20:, 0], counts.iloc[-1, 2] = np.nan, 1
    places = quick(counts).places.droplevel("target")
    assert list(places["caution"]) == ["long silent", "", "newest week very low"]
    assert places.at["01", "trend"] == "no clear change"


def test_one_freak_week_is_not_a_trend():
    def usual_level(history, horizons, rng):
        return np.broadcast_to(100 + 60 * (HUB_LEVELS - 0.5), (1, len(horizons), 23))

    counts = pd.DataFrame({"cases": [100, 110, 110, 75]}, WEEKS[:4])
    assert list(quick(counts, model=usual_level).places["trend"]) == ["no clear change"]


def test_the_overview_tells_rising_from_falling():
    growth = np.exp(0.25 * np.arange(12))
    counts = pd.DataFrame({"up": 100 * growth, "down": 100 * growth[::-1]}, WEEKS[:12]).round()
    counts["level"] = np.resize([90, 110, 100], 12)
    trends = quick(counts, model="trend").places["trend"].droplevel("target")
    assert trends.to_dict() == {"down": "falling", "level": "no clear change", "up": "rising"}


@pytest.mark.parametrize("has_vintages", [True, False])
def test_a_forecast_does_not_change_when_later_data_do(has_vintages):
    day = WEEKS[-8] + 5 * DAY
    rows = time_series() if has_vintages else long_form(final_counts())
    is_later = rows["as_of" if has_vintages else "target_end_date"] > day
    other = rows.assign(observation=rows["observation"].mask(is_later, 7 * rows["observation"] + 1))
    other = pd.concat([other, other[is_later & (other["location"] == "01")].assign(location="00")])
    first, second = (api.forecast(table, as_of=day) for table in (rows[~is_later], other))
    pd.testing.assert_frame_equal(first.quantiles, second.quantiles)
    pd.testing.assert_frame_equal(first.backtest, second.backtest)


def test_the_pages_backtest_shows_a_model_only_what_was_published():
    shown = []

    def spy(history, horizons, rng):
        shown.append((history.origin, history.values["06"].iloc[-1], list(history.vintages)))
        return np.ones((len(history.places), len(horizons)))

    found = api.forecast(time_series(), model=spy)
    assert len(shown) == 1 + 13
    for origin, newest, vintages in shown:
        assert newest == round(0.8 * final_counts().at[origin, "06"])
        assert all(day < origin for day in vintages)
    assert found.backtest["relative_wis"].droplevel("target")["custom"] > 1


def test_a_projects_own_model_answers_and_says_what_it_learned_from(tmp_path):
    details = {"smoke": True, "recipe": {"histories": {"own.csv": "2031-01-04"}}}
    model = replace(shipped_model(), members=shipped_model().members[:1], shares=(1.0,))
    folder = Project(tmp_path).of_task("weekly").models / "own"
    details["validation"] = {model.objective: 1.0}
    sample = pd.DataFrame(0.0, [0], model.feature_names)
    save_bundle(folder, model, sample, lambda draft: None, "weekly", **details)
    smoke, hindsight = api.forecast(final_counts()).warnings
    assert "this project's champion" in smoke
    assert "from a smoke run" in smoke
    assert "learned from own.csv" in hindsight
    assert not quick(final_counts(), model="shipped").warnings


def test_a_short_history_has_no_backtest_and_a_baseline_can_answer():
    found = api.forecast(final_counts().tail(6), model="flat")
    assert found.backtest is None
    medians = found.quantiles.query("output_type_id == 0.5 and location == '06'")["value"]
    assert medians.to_numpy() == pytest.approx(final_counts()["06"].iloc[-1])
    assert (
        "the flat baseline's is given"
        in quick(final_counts().tail(9), model="last_year").warnings[-1]
    )


def test_a_places_name_stays_text_and_the_result_can_be_drawn(tmp_path):
    found = quick(final_counts().rename(columns={"01": '<script>"$x$', "02": "=1+1"}), "<b>$_$")
    found.save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<script>" not in page
    assert "<b>$" not in page
    assert "'=1+1" in (tmp_path / "forecast.csv").read_text()
    found.plot().savefig(tmp_path / "all.png")
    assert len(found.plot("06").axes) == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give a file"),
        ([EXAMPLE, "--horizons", 9], "from 1 to 8"),
        ([EXAMPLE, "--horizons", 0], "from 1 to 8"),
        ([EXAMPLE, "--model", "flatt"], "Did you mean 'flat'"),
        ([EXAMPLE, "--model", 3], "no registry"),
        ([EXAMPLE, "--model", "champion"], "no weekly champion"),
        ([EXAMPLE, "--as-of", "soon"], "YYYY-MM-DD"),
        ([EXAMPLE, "--week-ends", "s"], "a day of the week"),
        (["--hub", "x", "--team", "a"], "give --round"),
    ],
)
def test_a_wrong_flag_is_explained(pscope, words, message):
    assert message in pscope.error("forecast", *words)
