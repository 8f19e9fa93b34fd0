"""The report of a search for measures."""

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.days import in_words
from pandemic_scope.data.reading import open_with
from pandemic_scope.hospital.plan import Plan
from pandemic_scope.hospital.reports.parts import add_contacts

_PLANS_SHOWN = 8


def plan_report(plan: Plan) -> Report:
    plans, holding = plan.combinations, plan.ranked
    by_name = plans.set_index("measures", drop=False)
    wanted = plan.settings.plan.probability
    capacity = plan.settings.capacity.model_dump()
    report = Report("Measures from {} to {}".format(*map(in_words, plan.period.values())))
    report.warnings += plan.fit.warnings
    report.params = {**plan.period, "capacity": capacity, **plan.settings.plan.model_dump()}
    report.metrics = {
        "combinations_that_hold": len(holding),
        "chance_doing_nothing": by_name.at["none", "chance"],
    }
    report.summary = {
        **plan.period,
        "probability": wanted,
        "capacity": capacity,
        "best": next(iter(holding.to_dict("records")), None),
        "doing_nothing": by_name.loc["none"].to_dict(),
        "compared": by_name.loc[plan.compared].to_dict(),
        "ranked": holding.to_dict("records"),
        "combinations": plans.to_dict("records"),
    }
    limits = "the ward within {hospitalised:,.0f} and intensive care within {critical:,.0f}"
    goal = f"{limits.format(**capacity)} with a chance of {wanted:.0%}"
    if holding.empty:
        safest = plans.loc[plans["chance"].idxmax()]
        closest = "None has any chance"
        if safest["chance"]:
            closest = f"The safest is {safest['measures']}, at {safest['chance']:.0%}"
        report.warnings.append(f"no allowed combination keeps {goal}. {closest}")
        report.say(f"None of the {len(plans)} combinations holds.")
    else:
        report.metrics["least_restrictiveness"] = holding["restrictiveness"].iloc[0]
        caption = f"{len(holding)} of {len(plans)} combinations keep {goal}. The least restrictive:"
        report.table(caption, holding.drop(columns="holds").head(_PLANS_SHOWN))
    compared = by_name.loc[["none", plan.compared]].drop_duplicates()
    report.table("For comparison:", compared.reset_index(drop=True))
    caption = (
        "Each combination's chance of holding both capacities, against what it asks of people."
    )
    report.figure("plan", caption, _plan_figure(plans, wanted))
    add_contacts(report, plan.contacts)
    report.files["plans.csv"] = plans
    return open_with(report, plan.fit.counts.reading)


def _plan_figure(plans: pd.DataFrame, wanted: float) -> Figure:
    figure, (panel,) = style.panels(width=9, height=4.6)
    points = (plans["restrictiveness"], plans["chance"])
    panel.plot(*points, "o", color=style.GREY, alpha=0.4, label="a combination")
    # The trade-off: those that are clearly safer than every milder one.
    frontier = plans[plans["chance"] > plans["chance"].cummax().shift(fill_value=-1) + 0.02]
    for number, row in enumerate(frontier.itertuples()):
        look = {"marker": "os^Dv"[number % 5], "color": style.PALETTE[number % 7], "markersize": 9}
        panel.plot(row.restrictiveness, row.chance, **look, linestyle="", label=row.measures)
    panel.axhline(wanted, color="black", linestyle="--", linewidth=1, label="the chance asked for")
    panel.set(
        xlabel="restrictiveness", ylabel="chance that both capacities hold", ylim=(-0.04, 1.04)
    )
    return style.finish(figure)
