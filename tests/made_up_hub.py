"""A small hub with simulated data, for the tests. Its arguments vary it as real hubs differ."""

import json

import numpy as np
import pandas as pd

from pandemic_scope.forecasting.quantiles import HUB_LEVELS

TARGET = "wk inc measles hosp"
PLACES = ["01", "02", "06", "US"]
WEEKS = pd.date_range("2030-01-05", "2031-02-22", freq="7D")  # Saturdays
ROUNDS = WEEKS[-14:-4]
DAY = pd.Timedelta(days=1)


def final_counts():
    rng = np.random.default_rng(0)
    wave = 0.1 + np.exp(-0.5 * ((np.arange(len(WEEKS)) - 52) / 6) ** 2)
    counts = pd.DataFrame(rng.poisson(wave[:, None] * [60, 200, 900]), WEEKS, PLACES[:3])
    return counts.assign(US=counts.sum(axis=1))


def long_form(counts):
    rows = counts.rename_axis(index="target_end_date", columns="location").stack()
    return rows.rename("observation").reset_index()


def time_series():
    """A vintage each Wednesday, whose newest week is a fifth short."""
    vintages = []
    for week in WEEKS[-18:]:
        known = final_counts().loc[:week].astype(float)
        known.iloc[-1] = (0.8 * known.iloc[-1]).round()
        known["US"] = known[PLACES[:3]].sum(axis=1)
        vintages.append(long_form(known).assign(as_of=week + 4 * DAY, target=TARGET))
    return pd.concat(vintages, ignore_index=True)


def optional(values):
    return {"required": None, "optional": list(values)}


def output(ids, is_required=False, **limits):
    value = {"type": "double", "minimum": 0, **limits}
    return {"output_type_id": {"required": ids}, "is_required": is_required, "value": value}


def make_hub(folder, round_id="reference_date", shift=0, horizons=(-1, 0, 1, 2, 3), edit=None):
    """Horizon 0 ends ``shift`` days before a round. ``edit`` may change the group of tasks."""
    task = {
        "task_ids": {
            round_id: optional((ROUNDS + shift * DAY).strftime("%Y-%m-%d")),
            "target": optional([TARGET]),
            "horizon": optional(horizons),
            "location": optional(PLACES),
            "target_end_date": optional(pd.date_range(WEEKS[0], periods=70, freq="7D").astype(str)),
        },
        "output_type": {"quantile": output(HUB_LEVELS.tolist(), is_required=True)},
        "target_metadata": [
            {
                "target_id": TARGET,
                "target_name": "hospital admissions",
                "target_keys": {"target": TARGET},
                "is_step_ahead": True,
                "time_unit": "week",
            }
        ],
    }
    if edit:
        edit(task)
    due = {"relative_to": round_id, "start": -6, "end": -3}
    rounds = {"round_id_from_variable": True, "round_id": round_id, "submissions_due": due}
    for name in ("hub-config", "target-data"):
        (folder / name).mkdir(parents=True)
    tasks = {"rounds": [{**rounds, "model_tasks": [task]}]}
    (folder / "hub-config/tasks.json").write_text(json.dumps(tasks))
    admin = {"name": "Made-up Hub", "file_format": ["csv"]}
    (folder / "hub-config/admin.json").write_text(json.dumps(admin))
    time_series().to_csv(folder / "target-data/time-series.csv", index=False)
    return folder


def submission(date=ROUNDS[0], bias=1.0):
    """Quantiles round ``bias`` times the final counts."""
    tasks = pd.MultiIndex.from_product(
        [PLACES, range(4), HUB_LEVELS], names=["location", "horizon", "output_type_id"]
    ).to_frame(index=False)
    weeks = date + 7 * DAY * tasks["horizon"]
    true = final_counts().stack().loc[list(zip(weeks, tasks["location"], strict=True))].to_numpy()
    return tasks.assign(
        reference_date=f"{date:%Y-%m-%d}",
        target=TARGET,
        target_end_date=weeks.dt.strftime("%Y-%m-%d"),
        output_type="quantile",
        value=bias * true * (0.5 + tasks["output_type_id"]),
    )


def add_model(folder, name, bias, rounds=ROUNDS):
    (folder / "model-output" / name).mkdir(parents=True)
    for date in rounds:
        path = folder / "model-output" / name / f"{date:%Y-%m-%d}-{name}.csv"
        submission(date, bias).to_csv(path, index=False)
