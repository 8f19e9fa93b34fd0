"""The report of a weekly run: what was simulated, and where each family does well or badly."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.core.storage import read_json
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.report import smoke_warnings, training_figure
from pandemic_scope.weekly.blend import BLEND
from pandemic_scope.weekly.model import WeeklyModel
from pandemic_scope.weekly.panels import DISEASES
from pandemic_scope.weekly.scores import score_changes
from pandemic_scope.weekly.simulator import SOURCES, simulate


def scores_by_group(
    test: Examples, changes: Mapping[str, Floats], histories: Sequence[str]
) -> dict[str, dict[str, float]]:
    """Each model's log WIS, in each group of test rows that is not empty."""
    rows, scenario = test.features, test.features.index.to_numpy()
    count = np.exp(rows["log_count"] + 4).where(rows["is_count"] > 0)
    named = {f"named {disease}": rows[f"is_{disease}"] > 0 for disease in DISEASES[1:]}
    groups = {
        "simulated": scenario >= 0,
        **{f"real: {name}": scenario == -number for number, name in enumerate(histories, 1)},
        **named,
        "no known name": ~np.any(list(named.values()), axis=0),
        "counts under 10": count < 10,
        "counts of 10 to 100": count.between(10, 100),
        "counts over 100": count > 100,
        "rates": count.isna(),
        "under 8 weeks of history": np.exp(rows["weeks_known"]) < 7.5,
        "newest week missing": rows["missing_1"] > 0,
    }
    scores = {}
    for group, is_in in groups.items():
        if len(chosen := np.flatnonzero(is_in)):
            scores[group] = {"rows": float(len(chosen))} | {
                name: score_changes(test.take(chosen), one[chosen])["log_wis"]
                for name, one in changes.items()
            }
    return scores


def run_report(
    title: str, baseline_name: str, reports: Path, bundles: Mapping[str, Bundle]
) -> Report:
    metrics = read_json(reports / "metrics.json")
    report = Report(title, warnings=smoke_warnings(bundles))
    best = min(bundles.values(), key=lambda bundle: bundle.validation_loss)
    learned_from = ", ".join(["simulations", *best.details["recipe"]["histories"]])
    report.say(
        f"Trained on {metrics['n_train']:,} examples from {learned_from}. The best on validation"
        f" data is {best.model.family}. Log WIS is the weighted interval score of log counts, and"
        " lower is better. For scores on a forecast hub, run `pscope hub backtest`."
    )
    scores = {**metrics["models"], f"baseline ({baseline_name})": metrics["baseline"]}
    report.table(
        f"On {metrics['n_test']:,} {metrics['test_data']} test examples, before any recalibration.",
        pd.DataFrame(scores).T.rename_axis("model"),
    )
    if BLEND in bundles and isinstance(model := bundles[BLEND].model, WeeklyModel):
        shares = {"family": [member.family for member in model.members], "share": model.shares}
        report.table("The blend, chosen on validation data.", pd.DataFrame(shares))
    groups = pd.DataFrame(metrics["groups"]).T.astype({"rows": int}).rename_axis("test examples")
    report.table("Log WIS by kind of series. Real ones are from the test seasons.", groups)
    report.figure("simulations", "Four places of a simulated world of each kind.", _worlds_figure())
    report.figure("training", "Each family's last fit.", training_figure(bundles))
    return report


def _worlds_figure() -> Figure:
    figure, axes = style.panels(2, 4, width=5.6, height=2.2)
    rng = np.random.default_rng(0)
    axes.pop().remove()
    for panel, source in zip(axes, SOURCES, strict=True):
        panel.set_prop_cycle(color=style.PALETTE)
        panel.plot(simulate(rng, source, 1, 4).values[0].T, linewidth=0.9)
        panel.set(title=source, xlabel="week", ylabel="count or rate")
    return style.finish(figure)
