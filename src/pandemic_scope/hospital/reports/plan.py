"""The report of a search for measures."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.days import in_words
from pandemic_scope.hospital.contacts import ContactModel
from pandemic_scope.hospital.reports.parts import add_contacts
from pandemic_scope.hospital.settings import HospitalSettings

_PLANS_SHOWN = 8


def plan_report(
    plans: pd.DataFrame,
    period: Mapping[str, Any],
    compared: str,
    contacts: ContactModel,
    settings: HospitalSettings,
) -> Report:
    holding, wanted, by_name = (
        plans[plans["holds"]],
        settings.plan.probability,
        plans.set_index("measures", drop=False),
    )
    report = Report(f"Measures from {in_words(period['start'])} to {in_words(period['end'])}")
    report.params = {
        **period,
        "capacity": settings.capacity.model_dump(),
        **settings.plan.model_dump(),
    }
    report.metrics = {
        "combinations_that_hold": len(holding),
        "chance_doing_nothing": by_name.at["none", "chance"],
    }
    report.summary = {
        **period,
        "probability": wanted,
        "capacity": settings.capacity.model_dump(),
        "best": next(iter(holding.to_dict("records")), None),
        "doing_nothing": by_name.loc["none"].to_dict(),
        "compared": by_name.loc[compared].to_dict(),
        "ranked": holding.to_dict("records"),
        "combinations": plans.to_dict("records"),
    }
    limits = (
        f"the ward within {settings.capacity.hospitalised:,.0f} and intensive care within"
        f" {settings.capacity.critical:,.0f}"
    )
    if holding.empty:
        safest = plans.loc[plans["chance"].idxmax()]
        closest = (
            f"The safest is {safest['measures']}, at {safest['chance']:.0%}"
            if safest["chance"]
            else "None has any chance"
        )
        report.warnings.append(
            f"no allowed combination keeps {limits} with a chance of {wanted:.0%}. {closest}"
        )
        report.say(f"None of the {len(plans)} combinations holds.")
    else:
        report.metrics["least_restrictiveness"] = holding["restrictiveness"].iloc[0]
        caption = (
            f"{len(holding)} of {len(plans)} combinations keep {limits} with a chance of"
            f" {wanted:.0%}. The least restrictive:"
        )
        report.table(caption, holding.drop(columns="holds").head(_PLANS_SHOWN))
    report.table(
        "For comparison:",
        by_name.loc[list(dict.fromkeys(["none", compared]))].reset_index(drop=True),
    )
    report.figure(
        "plan",
        "Each combination's chance of holding both capacities, against what it asks of people.",
        _plan_figure(plans, wanted),
    )
    add_contacts(report, contacts)
    report.files["plans.csv"] = plans
    return report


def _plan_figure(plans: pd.DataFrame, wanted: float) -> Figure:
    figure, (panel,) = style.panels(width=9, height=4.6)
    panel.plot(
        plans["restrictiveness"],
        plans["chance"],
        "o",
        color=style.GREY,
        alpha=0.4,
        label="a combination",
    )
    # The trade-off: those that are clearly safer than every milder one.
    frontier = plans[plans["chance"] > plans["chance"].cummax().shift(fill_value=-1) + 0.02]
    for number, row in enumerate(frontier.itertuples()):
        panel.plot(
            row.restrictiveness,
            row.chance,
            "os^Dv"[number % 5],
            color=style.PALETTE[number % 7],
            markersize=9,
            label=row.measures,
        )
    panel.axhline(wanted, color="black", linestyle="--", linewidth=1, label="the chance asked for")
    panel.set(
        xlabel="restrictiveness", ylabel="chance that both capacities hold", ylim=(-0.04, 1.04)
    )
    return style.finish(figure)
