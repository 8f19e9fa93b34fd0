"""Submissions against a hub's rules. Row n of a frame is line n + 2 of its file."""

import pandas as pd
import pytest

from made_up_hub import ROUNDS, make_hub, output, submission
from pandemic_scope import api

NAME = f"{ROUNDS[0]:%Y-%m-%d}-team-model.csv"


@pytest.fixture
def check(tmp_path):
    def run(rows, name=NAME, edit=None, **options):
        hub = make_hub(tmp_path / f"hub-{len(list(tmp_path.iterdir()))}", edit=edit)
        rows.to_csv(tmp_path / name, index=False, **options)
        return api.hub_validate(tmp_path / name, hub)

    return run


def changed(row, **cells):
    rows = submission().astype(object)
    rows.loc[row, list(cells)] = list(cells.values())
    return rows


def test_a_sound_file_passes_in_any_order_and_as_a_frame(check, tmp_path):
    found = check(submission().sample(frac=1, random_state=0))
    assert (found.valid, found.rows, found.warnings) == (True, 4 * 4 * 23, [])
    assert api.hub_validate(submission(), make_hub(tmp_path / "other")).valid


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"target_end_date": "2030-12-07"}, "horizon '1' of this round ends on '2030-11-30'"),
        ({"target_end_date": "30/11/2030"}, "target_end_date '30/11/2030' is not allowed"),
        ({"reference_date": "2030-11-30"}, "the file is for the round of 2030-11-23"),
        ({"value": 1e6}, "values cross"),
        ({"value": -1}, "below the least allowed"),
        ({"value": "inf"}, "is not a number"),
        ({"value": ""}, "is not a number"),
        ({"location": "1"}, "location '1' is not allowed"),
        ({"horizon": 9}, "horizon '9' is not allowed"),
        ({"target": "other"}, "target 'other' is not allowed"),
        ({"output_type": "mean"}, "output_type 'mean' is not allowed"),
        ({"output_type_id": 0.33}, "'0.33' is not allowed for a quantile"),
        ({"output_type_id": 0.01}, "a duplicate"),
    ],
)
def test_a_bad_cell_is_refused_by_its_line(check, cells, message):
    problems = [one for one in check(changed(30, **cells)).problems if message in one.message]
    assert len(problems) == 1
    assert 32 in problems[0].lines
    assert len(problems[0].lines) <= 2


def test_a_missing_quantile_names_its_task_and_lines(check):
    [problem] = check(submission().drop(index=34)).problems
    assert str(problem).startswith("lines 25-46: ")
    assert "horizon 1, location 01: quantile 0.5 is missing" in problem.message


def test_dates_that_are_all_a_week_late_are_refused(check):
    rows = submission(ROUNDS[1]).assign(reference_date=f"{ROUNDS[0]:%Y-%m-%d}")
    assert sum(len(problem.lines) for problem in check(rows).problems) == len(rows)


def test_the_file_as_a_whole_is_checked(check):
    assert "lacks horizon" in str(check(submission().drop(columns="horizon")))
    assert "no column note" in str(check(submission().assign(note="x")))
    assert "separated by commas" in str(check(submission(), sep=";"))
    assert "in UTF-8" in str(check(submission(), encoding="utf-16"))
    assert check(submission(), encoding="utf-8-sig", lineterminator="\r\n", quoting=1).valid
    assert "is named for 2030-11-30" in str(check(submission(), "2030-11-30-team-model.csv"))
    assert "will want the name" in check(submission(), "draft.csv").warnings[0]
    with pytest.raises(api.UserError, match=r"line 2: reference_date '2030-11-24' is not a round"):
        check(submission().assign(reference_date="2030-11-24"), "draft.csv")
    assert "lines 2-369: reference_date" in str(check(submission().assign(reference_date="x")))


def test_required_values_must_come_with_every_optional_one(check):
    def require(task):
        task["task_ids"]["horizon"] = {"required": [0, 1], "optional": [2, 3]}

    rows = submission()
    assert check(rows[rows["horizon"] < 2], edit=require).valid
    [problem] = check(rows.query("not (location == '02' and horizon == 1)"), edit=require).problems
    assert "location 02 lacks the required horizon 1" in problem.message


def test_probabilities_and_samples_have_rules_of_their_own(check):
    def offer(task):
        counts = {"min_samples_per_task": 2, "max_samples_per_task": 2, "type": "integer"}
        task["output_type"]["pmf"] = output(["down", "up"], maximum=1)
        task["output_type"]["sample"] = {
            "output_type_id_params": {**counts, "compound_taskid_set": ["location"]},
            "is_required": False,
            "value": {"type": "integer"},
        }

    def problems(rows, kind, ids, values):
        extra = submission().loc[rows].assign(output_type=kind, output_type_id=ids, value=values)
        return str(check(pd.concat([submission(), extra]), edit=offer))

    assert "passes" in problems([0, 1], "pmf", ["down", "up"], [0.3, 0.7])
    assert "sum to 0.9" in problems([0, 1], "pmf", ["down", "up"], [0.3, 0.6])
    assert "passes" in problems([0, 1, 23, 24], "sample", list("1212"), 5)
    assert "must cover each" in problems([0, 1, 23, 24], "sample", list("1234"), 5)
    assert "1 samples" in problems([0], "sample", ["1"], 5)
    assert "whole number" in problems([0, 1], "sample", list("12"), 5.5)


def test_the_command_exits_with_2_and_the_lines(pscope, tmp_path):
    hub, path = make_hub(tmp_path / "hub"), tmp_path / NAME
    submission().to_csv(path, index=False)
    assert pscope.json("hub", "validate", path, "--hub", hub)["valid"]
    changed(30, value=1e6).to_csv(path, index=False)
    assert "lines 32-33" in pscope.error("hub", "validate", path, "--hub", hub)
    assert "is not a hub" in pscope.error("hub", "validate", path, "--hub", tmp_path)
