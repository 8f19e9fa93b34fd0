"""Submissions and backtests, on a made-up hub and on three real ones."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from made_up_hub import (
    DAY,
    ROUNDS,
    TARGET,
    add_model,
    final_counts,
    long_form,
    make_hub,
    output,
    time_series,
)
from pandemic_scope import api
from pandemic_scope.forecasting.hub.folder import Hub
from pandemic_scope.weekly.hub_data import known_in_round
from pandemic_scope.weekly.hub_season import Season
from support import edit

ROUND = ROUNDS[3]

pytestmark = pytest.mark.usefixtures("elsewhere")


@pytest.fixture
def hub(tmp_path):
    return make_hub(tmp_path / "hub")


@pytest.fixture(scope="module")
def real(mirror):
    folder = mirror.resolve().parent / "hubs"
    if not (folder / "flusight").is_dir():
        pytest.skip("needs the forecast hubs, in hubs/ beside the mirror")
    return folder


def save_series(hub, rows):
    rows.to_csv(hub / "target-data/time-series.csv", index=False)


def newest_report(hub, date=ROUND):
    """What the flat baseline, and so any model, takes for the newest count of one place."""
    rows = api.hub_submission(hub, date, "us", model="flat").quantiles
    return round(rows.query("location == '06' and output_type_id == 0.5")["value"].iloc[0])


def test_the_command_writes_a_submission_that_validates(pscope, hub):
    result = pscope.json("forecast", "--hub", hub, "--round", "2030-12-14", "--team", "us")
    path = Path(result["submission"])
    assert path.name == "2030-12-14-us-pscope.csv"
    assert pscope.json("hub", "validate", path, "--hub", hub)["rows"] == 4 * 4 * 23
    assert sorted(set(pd.read_csv(path)["horizon"])) == [0, 1, 2, 3]
    for flags, message in (
        (["2030-12-15", "--team", "us"], "the nearest: 2030-12-14 and 2030-12-21"),
        (["2030-12-14", "--team", "../us"], "give TEAM or TEAM-MODEL"),
        (["2030-12-14", "--team", "us", "--target", "flu"], TARGET),
    ):
        assert message in pscope.error("forecast", "--hub", hub, "--round", *flags)


def test_a_submission_does_not_change_when_later_vintages_do(hub):
    before, rows = api.hub_submission(hub, ROUND, "us").content, time_series()
    is_later = rows["as_of"] > ROUND - 3 * DAY
    friday = rows[rows["as_of"] == ROUND - 3 * DAY].assign(as_of=ROUND - DAY, observation=5)
    save_series(hub, pd.concat([rows[~is_later], friday, rows[is_later].assign(observation=9)]))
    assert api.hub_submission(hub, ROUND, "us").content == before
    save_series(hub, rows.assign(observation=rows["observation"].where(is_later, 9)))
    assert api.hub_submission(hub, ROUND, "us").content != before


def test_which_vintage_a_round_has(hub):
    final, rows = final_counts()["06"], time_series()
    first_report, week_before = (round(0.8 * final[ROUND - n * DAY]) for n in (7, 14))
    assert newest_report(hub) == first_report
    is_own = rows["as_of"] == ROUND - 3 * DAY
    save_series(hub, rows.assign(as_of=rows["as_of"].mask(is_own, ROUND - 2 * DAY)))  # a holiday
    assert newest_report(hub) == first_report
    save_series(hub, rows[~is_own])
    assert newest_report(hub) == week_before
    assert "is missing everywhere" in api.hub_submission(hub, ROUND, "us").warnings[0]
    save_series(hub, rows)
    (hub / "auxiliary-data").mkdir()
    listed = pd.DataFrame({"reference_date": [ROUND], "as_of": [ROUND - 10 * DAY]})
    listed.to_csv(hub / "auxiliary-data/rounds.csv", index=False)
    assert newest_report(hub) == week_before


def test_target_data_with_no_vintages_are_cut_at_the_round(hub):
    (hub / "target-data/time-series.csv").unlink()
    rows = long_form(final_counts()).set_axis(["date", "location", "value"], axis=1)
    rows.to_csv(hub / "target-data/target-hospital-admissions.csv", index=False)
    assert newest_report(hub) == final_counts().at[ROUND - 7 * DAY, "06"]
    assert "revised data" in api.hub_backtest(hub, "2030-31", model="trend").warnings[-1]


def test_a_partitioned_time_series_is_read(hub):
    expected = newest_report(hub)
    (hub / "target-data/time-series.csv").unlink()
    time_series().to_parquet(hub / "target-data/time-series", partition_cols=["target"])
    assert newest_report(hub) == expected


def test_a_hub_with_other_names_dates_and_horizons(tmp_path):
    hub = make_hub(tmp_path / "hub", "origin_date", shift=11, horizons=range(7))
    rows = api.hub_submission(hub, ROUND + 11 * DAY, "us-model").rows
    weeks = pd.to_datetime(rows["target_end_date"])
    assert sorted(set(rows["horizon"])) == [1, 2, 3, 4, 5, 6]
    assert (weeks == ROUND + 7 * DAY * rows["horizon"]).all()


def test_whatever_a_hub_requires_is_given(tmp_path):
    def demand(task):
        sizes = {"min_samples_per_task": 10, "max_samples_per_task": 10, "type": "integer"}
        task["task_ids"]["horizon"] = {"required": [-1, 0], "optional": [1]}
        task["task_ids"]["age_group"] = {"required": ["all"], "optional": None}
        task["output_type"] = {
            "quantile": output([0.001, 0.33, 0.5], True, type="integer", maximum=500),
            "mean": output(None, True),
            "median": output(None, True),
            "pmf": output(["up", "down"]),
            "sample": {
                "output_type_id_params": {**sizes, "compound_taskid_set": ["location"]},
                "is_required": True,
                "value": {"type": "integer"},
            },
        }

    hub = make_hub(tmp_path / "hub", edit=demand)
    edit(hub / "hub-config/admin.json", "csv", "parquet")
    found = api.hub_submission(hub, ROUND, "us")
    found.save(tmp_path)
    rows = pd.read_parquet(tmp_path / found.file_name)
    assert rows.groupby("output_type").size().to_dict() == {
        "mean": 12,
        "median": 12,
        "quantile": 36,
        "sample": 120,
    }
    assert api.hub_validate(tmp_path / found.file_name, hub).valid


def test_the_backtest_scores_what_a_submission_would_have_held(pscope, hub):
    for name, bias in (("Hub-baseline", 2), ("Hub-ensemble", 1.3), ("Other-ensemble", 1)):
        add_model(hub, name, bias, ROUNDS[1:] if name == "Hub-ensemble" else ROUNDS)
    found = api.hub_backtest(hub, "2030/31")
    assert (found.baseline, found.ensemble) == ("Hub-baseline", "Hub-ensemble")
    assert (found.models["tasks"] == 9 * 3 * 4).all()  # the ensemble's rounds, and no US
    assert found.models.index[0] == "Other-ensemble"
    sent = api.hub_submission(hub, ROUND, "us").quantiles
    sent = sent.query("output_type_id == 0.5 and location != 'US'")
    scored = found.scores[(found.scores["method"] == "pscope") & (found.scores["origin"] == ROUND)]
    assert scored["median"].to_numpy() == pytest.approx(sent["value"].to_numpy(), rel=1e-5)

    words = ["hub", "backtest", hub, "--season", "2030-31", "--model", "trend", "--no-track"]
    result = pscope.json(*words)
    assert result["relative_wis"] == pytest.approx(found.models.at["trend", "relative_wis"])
    assert sum(row["tasks"] for row in result["by_size"] if row["model"] == "trend") == 108
    assert json.loads(Path(result["out"], "result.json").read_text())["rounds"] == 9
    assert "only 2030-31" in pscope.error("hub", "backtest", hub, "--season", "1999-00")


@pytest.mark.parametrize(
    ("name", "season"),
    [
        ("flusight", "2023-24"),
        ("flusight", "2024-25"),
        ("covid", "2024-25"),
        ("respicast", "2024-25"),
    ],
)
def test_the_real_hubs_models_get_their_known_scores(real, name, season):
    found = api.hub_backtest(real / name, season, model="flat")
    known = pd.read_csv(real / name / "auxiliary-data/scores.csv").query("season == @season")
    known = known.set_index("model").loc[list(found.hub_models)]
    assert found.ensemble in known.index
    ours = found.models.loc[known.index]
    np.testing.assert_allclose(
        ours[["tasks", "relative_wis", "relative_log_wis"]],
        known[["tasks", "rel_wis", "rel_log_wis"]],
        atol=1e-4,
    )
    # To one task, since rounding decides a truth that lies on an interval's very edge.
    coverages = ours[["coverage_50", "coverage_95"]], known[["cov50", "cov95"]]
    np.testing.assert_allclose(*coverages, atol=3e-4)
    assert found.models.at["flat", "tasks"] == found.models.at[found.ensemble, "tasks"]


@pytest.mark.parametrize(
    ("name", "date", "targets"),
    [("flusight", "2025-01-11", 1), ("covid", "2025-07-05", 2), ("respicast", "2025-01-15", 2)],
)
def test_a_submission_to_a_real_hub_validates(real, tmp_path, name, date, targets):
    found = api.hub_submission(real / name, date, "us")
    found.save(tmp_path)
    assert api.hub_validate(tmp_path / found.file_name, real / name).valid
    assert found.rows["target"].nunique() == targets


def test_the_vintages_of_a_real_season_are_found_without_their_list(real):
    season = Season(Hub(real / "flusight"), "2024-25", None, None)  # two holidays, and a lost week
    for question in season.questions:
        found = known_in_round(question, season.counts, season.listed.iloc[:0])
        assert found.as_of == season.listed.at[question.date, "as_of"]


def test_the_real_samples_validate_and_serve_as_target_data(real, tmp_path):
    assert api.hub_validate(real / "samples/2025-01-11-UMass-flusion.csv", real / "flusight").valid
    shutil.copytree(real / "flusight/hub-config", tmp_path / "hub/hub-config")
    (tmp_path / "hub/target-data").mkdir()
    shutil.copy(real / "samples/target-hospital-admissions.csv", tmp_path / "hub/target-data")
    rows = api.hub_submission(tmp_path / "hub", "2025-01-11", "us").rows
    assert (set(rows["target"]), len(rows)) == ({"wk inc flu hosp"}, 53 * 4 * 23)
