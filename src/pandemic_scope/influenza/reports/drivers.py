"""The report of what goes with long or busy influenza seasons."""

from collections.abc import Mapping

import pandas as pd

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report, flattened
from pandemic_scope.influenza.drivers import OUTCOMES, Associations, usable


def drivers_report(seasons: pd.DataFrame, found: Mapping[str, Associations]) -> Report:
    places = seasons.index.get_level_values("place").nunique()
    report = Report(f"What goes with influenza: {len(seasons)} seasons in {places} places")
    report.params = {"seasons": len(seasons), "places": places}
    report.metrics = flattened({outcome: its.cv_mae for outcome, its in found.items()}, "cv_mae.")
    report.summary = report.params | {
        outcome: {**vars(its), "coefficients": its.coefficients.to_dict("index")}
        for outcome, its in found.items()
    }
    if unused := seasons.columns.difference([*OUTCOMES, *usable(seasons)]).tolist():
        report.warnings.append(
            f"{', '.join(unused)}: missing in most seasons or never varying, so left out"
        )
    report.say(
        "These are associations, not causes. Richer countries test more, which alone makes their"
        " seasons look longer and busier. Each coefficient is the change from a covariate's lowest"
        " value to its highest, shrunk towards 0, with a 95% bootstrap interval."
    )
    figure, axes = style.panels(len(found), height=1.4 + 0.35 * len(usable(seasons)))
    for panel, (outcome, its) in zip(axes, found.items(), strict=True):
        table = its.coefficients
        errors = (
            "Mean absolute error on unseen places: {elastic_net:.3g}, against {mean:.3g} for the"
            " mean.".format(**its.cv_mae)
        )
        report.table(f"{outcome} ({OUTCOMES[outcome]}). {errors}", table)
        names = [style.literal(name) for name in table.index]
        panel.hlines(names, table["lower"], table["upper"], color=style.BLUE)
        panel.plot(table["estimate"], names, "o", color=style.BLUE)
        panel.axvline(0, color="black", linewidth=1)
        panel.set_title(outcome.replace("_", " ").capitalize())
    report.figure("drivers", "Coefficients with their 95% intervals.", figure)
    report.files["seasons.csv"] = seasons
    return report
