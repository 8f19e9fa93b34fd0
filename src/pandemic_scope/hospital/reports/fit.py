"""The report of a fit of the seven-state model."""

import json

import numpy as np
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.days import in_words
from pandemic_scope.hospital.fit import HospitalFit, pinned_down
from pandemic_scope.hospital.reports.parts import TITLES
from pandemic_scope.hospital.settings import Fitting

FIT_FILE = "fit.json"
_FEW_DRAWS = 100


def fit_report(fit: HospitalFit, settings: Fitting) -> Report:
    days, table = fit.window.index, pinned_down(fit.sample, settings)
    losses, loose = fit.starts["after"]["loss"], list(table.index[~table["pinned_down"]])
    report = Report(
        f"The seven-state model, fitted from {in_words(days[0])} to {in_words(days[-1])}"
    )
    report.params = settings.model_dump()
    report.metrics = {
        "loss": losses.min(),
        "effective_draws": fit.effective_draws,
        **table["median"],
    }
    report.summary = {
        "loss": losses.min(),
        "starts": len(losses),
        "draws": len(fit.sample.parameters),
        "effective_draws": fit.effective_draws,
        "parameters": table.to_dict("index"),
        "unidentified": loose,
    }
    for number, row in fit.starts.iterrows():
        after = {f"after_{name}": value for name, value in row["after"].drop("loss").items()}
        before = {f"before_{name}": value for name, value in row["before"].drop("loss").items()}
        report.parts[f"start {number}"] = (
            before | after,
            {"loss_before": row["before", "loss"], "loss": row["after", "loss"]},
        )
    report.table("Daily rates and shares, with 95% intervals:", table)
    if loose:
        report.say(
            f"The data do not pin down {', '.join(loose)}. Forecasts carry the whole of their"
            " intervals."
        )
    report.say(
        f"{(losses < losses.min() + 5).sum()} of {len(losses)} starts ended within 5 of the best"
        f" loss, {losses.min():.1f}."
    )
    report.figure(
        "fit", "The counts, and the 95% band of what the model expects.", _fit_figure(fit)
    )
    report.figure(
        "parameters",
        "The sample of each parameter, across its configured range.",
        _parameter_figure(fit, settings),
    )
    report.files["starts.csv"] = fit.starts.set_axis(
        ["_".join(name) for name in fit.starts], axis=1
    )
    report.files["sample.csv"] = fit.sample.parameters
    report.files[FIT_FILE] = json.dumps(fit.sample.stored()).encode()
    return report


def sampling_warnings(fit: HospitalFit) -> list[str]:
    warning = (
        f"the sample is worth only {fit.effective_draws:.0f} independent draws: raise"
        " hospital.fit.steps"
    )
    return [warning] if fit.effective_draws < _FEW_DRAWS else []


def _fit_figure(fit: HospitalFit) -> Figure:
    names = [name for name in fit.fitted if fit.window[name].notna().any()]
    columns = min(len(names), 3)
    figure, axes = style.panels(columns, -(-len(names) // columns), width=3.7, height=2.8)
    for panel, name in zip(axes, names, strict=False):
        style.draw_points(panel, fit.window.index, fit.window[name])
        style.draw_band(panel, fit.window.index, fit.fitted[name], style.BLUE, "expected")
        panel.set_title(TITLES.get(name, f"Daily {name}"))
        style.day_axis(panel, fit.window.index)
        style.in_people(panel.yaxis)
    for panel in axes[len(names) :]:
        panel.remove()
    return style.finish(figure)


def _parameter_figure(fit: HospitalFit, settings: Fitting) -> Figure:
    figure, axes = style.panels(5, 2, width=2.2, height=1.8)
    for panel, (name, (low, high)) in zip(axes, settings.ranges, strict=True):
        bins = np.log(np.geomspace(low * 0.99, high * 1.01, 30))
        panel.hist(np.log(fit.sample.parameters[name]), bins, color=style.BLUE)
        ticks = np.log(np.geomspace(low, high, 3))
        panel.set_xticks(ticks, [f"{tick:.2g}" for tick in np.exp(ticks)])
        panel.set(title=name, yticks=[])
    return figure
