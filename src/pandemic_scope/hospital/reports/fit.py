"""The report of a fit of the seven-state model."""

import json

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.days import in_words
from pandemic_scope.data.reading import open_with
from pandemic_scope.hospital.estimation import NEAR_BEST, Diagnostics
from pandemic_scope.hospital.fit import HospitalFit
from pandemic_scope.hospital.reports.parts import TITLES
from pandemic_scope.hospital.sample import FIT_FILE


def fit_report(fit: HospitalFit) -> Report:
    table = fit.parameters
    unidentified = list(table.index[~table["identified"]])
    days = fit.window.index
    report = Report(
        f"The seven-state model, fitted from {in_words(days[0])} to {in_words(days[-1])}"
    )
    report.warnings += fit.warnings
    report.params = {**fit.settings.fit.model_dump(), "population": fit.sample.population}
    report.metrics = table["median"].to_dict()
    report.summary = {
        "draws": len(fit.sample.parameters),
        "parameters": table.assign(pinned_down=table["identified"]).to_dict("index"),
        "unidentified": unidentified,
    }
    report.table("Daily rates and shares, with 95% intervals:", table)
    if unidentified:
        report.say(
            f"The data do not identify {', '.join(unidentified)}. Forecasts carry the whole of"
            " their intervals."
        )
    if fit.diagnostics:
        _add_diagnostics(report, fit.diagnostics)
    caption = "The sample of each parameter, across its configured range."
    report.figure("parameters", caption, _parameter_figure(fit))
    report.files["sample.csv"] = fit.sample.parameters
    report.files[FIT_FILE] = json.dumps(fit.sample.stored()).encode()
    return open_with(report, fit.counts.reading)


def _add_diagnostics(report: Report, fit: Diagnostics) -> None:
    losses = fit.starts["after", "loss"]
    quality = {"loss": losses.min(), "effective_draws": fit.effective_draws}
    report.metrics |= quality
    report.summary |= {**quality, "starts": len(losses)}
    starts = report.files["starts.csv"] = fit.starts.set_axis(map("_".join, fit.starts), axis=1)
    for number, row in starts.to_dict("index").items():
        metrics = {"loss_before": row.pop("before_loss"), "loss": row.pop("after_loss")}
        report.parts[f"start {number}"] = (row, metrics)
    report.say(
        f"{(losses < losses.min() + NEAR_BEST).sum()} of {len(losses)} starts ended within"
        f" {NEAR_BEST:g} of the best loss, {losses.min():.1f}."
    )
    report.figure(
        "fit", "The counts, and the 95% band of what the model expects.", _fit_figure(fit)
    )


def _fit_figure(fit: Diagnostics) -> Figure:
    names = [name for name in fit.fitted if fit.window[name].notna().any()]
    columns = min(len(names), 3)
    figure, axes = style.panels(columns, -(-len(names) // columns), width=3.7, height=2.8)
    for panel, name in zip(axes, names, strict=False):
        counts = fit.window[name].dropna()
        expected = pd.DataFrame(fit.fitted[name], fit.window.index).loc[counts.index]
        style.draw_points(panel, counts.index, counts)
        style.draw_band(panel, counts.index, expected, style.BLUE, "expected")
        per = "in each report" if f"{name}_days" in fit.window else "a day"
        panel.set_title(TITLES.get(name, f"{name.capitalize()} {per}"))
        style.day_axis(panel, fit.window.index)
        style.in_people(panel.yaxis)
    for panel in axes[len(names) :]:
        panel.remove()
    return style.finish(figure)


def _parameter_figure(fit: HospitalFit) -> Figure:
    figure, axes = style.panels(5, 2, width=2.2, height=1.8)
    for panel, (name, (low, high)) in zip(axes, fit.settings.fit.ranges, strict=True):
        bins = np.log(np.geomspace(low * 0.99, high * 1.01, 30))
        panel.hist(np.log(fit.sample.parameters[name]), bins, color=style.BLUE)
        ticks = np.log(np.geomspace(low, high, 3))
        panel.set_xticks(ticks, [f"{tick:.2g}" for tick in np.exp(ticks)])
        panel.set(title=name, yticks=[])
    return figure
