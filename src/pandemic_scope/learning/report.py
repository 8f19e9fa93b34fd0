"""The report of a run: the whole of it for a simple task, and parts for the others."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.core.storage import read_json
from pandemic_scope.learning.bundle import Bundle


def plain_report(
    title: str, baseline_name: str, reports: Path, bundles: Mapping[str, Bundle]
) -> Report:
    metrics = read_json(reports / "metrics.json")
    report = Report(title, warnings=smoke_warnings(bundles))
    scores = {**metrics["models"], f"baseline ({baseline_name})": metrics["baseline"]}
    report.table(
        "On {n_test:,} simulated test rows, after training on {n_train:,}.".format(**metrics),
        pd.DataFrame(scores).T.rename_axis("model"),
    )
    report.figure("training", "Each family's last fit.", training_figure(bundles))
    return report


def smoke_warnings(bundles: Mapping[str, Bundle]) -> list[str]:
    if any(bundle.details["smoke"] for bundle in bundles.values()):
        return ["this is a smoke run: its models are too small to be of use"]
    return []


def training_figure(bundles: Mapping[str, Bundle]) -> Figure:
    fitted = {family: bundle for family, bundle in bundles.items() if bundle.details["curve"]}
    figure, axes = style.panels(max(len(fitted), 1))
    for panel, (family, bundle) in zip(axes, fitted.items(), strict=False):
        step, train, validation = np.array(bundle.details["curve"]).T
        panel.plot(step, train, color=style.GREY, label="training")
        panel.plot(step, validation, color=style.BLUE, label="validation")
        panel.set(title=family, xlabel="round or epoch", ylabel="loss")
    return style.finish(figure)
