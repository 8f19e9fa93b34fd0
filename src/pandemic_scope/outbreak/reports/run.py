"""The report of a run of the realistic experiment."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.core.storage import read_json
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.report import smoke_warnings, training_figure
from pandemic_scope.outbreak.reports.forecast import LABELS, WORLD_CAVEAT

_POINTS = 3000


def run_report(reports: Path, bundles: Mapping[str, Bundle]) -> Report:
    metrics = read_json(reports / "metrics.json")
    validation = read_json(reports / "comparison.json")["validation"]
    predictions = pd.read_parquet(reports / "predictions.parquet")
    report = Report("Quantiles of reported deaths, on simulated outbreaks")
    report.warnings.append(
        "every outbreak here is simulated, under priors written with hindsight of COVID-19. The"
        " covid study scores the model on real counts"
    )
    report.warnings += smoke_warnings(bundles)
    report.say(
        "{n_train:,} training, {n_validation:,} validation, {n_calibration:,} calibration and"
        " {n_test:,} test rows. A row is one country in one scenario, and no scenario is in two of"
        " these sets.".format(**metrics)
    )
    report.heading("Test scores")
    scores = pd.DataFrame({**metrics["models"], "unconditional": metrics["baseline"]}).T.filter(
        regex="pinball|log_mae"
    )
    scores["validation pinball"] = pd.Series(
        {name: found["pinball"] for name, found in validation.items()}
    )
    caption = (
        "log_mae is the median's mean absolute error of log(1 + deaths). The unconditional baseline"
        " knows only the deaths so far."
    )
    report.table(caption, scores.rename_axis("model"))
    report.say(WORLD_CAVEAT)
    report.figure(
        "predicted",
        "Medians against the simulated truth.",
        _predicted_figure(predictions, list(bundles)),
    )
    report.heading("Coverage")
    rows = {
        (family, LABELS[target], mass): shares
        for family, targets in metrics["coverage"].items()
        for target, masses in targets.items()
        for mass, shares in masses.items()
    }
    caption = (
        "Overall and in each third of predicted size, with ties between whole counts broken at"
        " random. whole_counts is what the printed bounds hold, both ends included, which is more"
        " wherever counts are small."
    )
    report.table(
        caption, pd.DataFrame(rows).T.rename_axis(["model", "deaths", "interval"]).round(3)
    )
    report.heading("Training")
    report.figure("training", "Each family's last fit.", training_figure(bundles))
    return report


def _predicted_figure(predictions: pd.DataFrame, families: list[str]) -> Figure:
    figure, axes = style.panels(len(LABELS), len(families), width=3.6, height=3.2)
    shown = predictions.head(_POINTS)
    for panel, (family, target) in zip(
        axes, [(f, t) for f in families for t in LABELS], strict=True
    ):
        panel.loglog(
            shown[f"{family}_{target}_q0.5"],
            shown[target],
            ".",
            color=style.BLUE,
            markersize=2,
            alpha=0.4,
        )
        panel.axline((1, 1), (10, 10), color="black", linewidth=1)
        panel.set(title=f"{family}: {LABELS[target]}", xlabel="median", ylabel="simulated")
        panel.minorticks_off()
        style.in_people(panel.xaxis, panel.yaxis)
    return figure
