"""The hospital study's reports."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.reports import style
from pandemic_scope.reports.report import Report, flattened
from pandemic_scope.scoring.quantiles import band
from pandemic_scope.sources.days import in_words
from pandemic_scope.sources.hospital import BEDS
from pandemic_scope.studies.hospital.backtest import summarise
from pandemic_scope.studies.hospital.contacts import SETTINGS, ContactModel
from pandemic_scope.studies.hospital.fit import HospitalFit, pinned_down
from pandemic_scope.studies.hospital.forecast import BedForecast
from pandemic_scope.studies.hospital.settings import Capacity, Fitting, HospitalSettings

FIT_FILE = "fit.json"
TITLES = {"hospitalised": "Ward", "critical": "Intensive care", "dead": "Deaths so far"}
_FEW_DRAWS = 100
_PLANS_SHOWN = 8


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


def _add_contacts(report: Report, contacts: ContactModel) -> None:
    shares = dict(zip(SETTINGS, contacts.shares(), strict=True))
    report.summary["transmission_shares"] = shares
    listed = ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
    report.say(
        "The effect of measures is assumed, not fitted. It rests on each setting's share of"
        f" transmission ({listed}, each uncertain): set hospital.contacts for your own population."
    )
    report.table("Contacts a day:", contacts.table(), detail=True)


def forecast_report(
    forecast: BedForecast,
    history: pd.DataFrame,
    schedule: list[dict[str, Any]],
    contacts: ContactModel,
    capacity: Capacity,
    scores: pd.DataFrame | None,
) -> Report:
    bands, risks = forecast.bands(), {name: forecast.risk(name, beds) for name, beds in capacity}
    report = Report(f"Beds from {in_words(forecast.days[0])} to {in_words(forecast.days[-1])}")
    report.params = {
        "days": len(forecast.days),
        "schedule": schedule,
        "capacity": capacity.model_dump(),
    }
    report.metrics = {
        "chance_both_hold": forecast.holds(capacity),
        **{f"{name}_peak": risk["peak"]["median"] for name, risk in risks.items()},
    }
    report.summary = {
        "days": forecast.days,
        **{name: frame.to_dict("list") for name, frame in bands.items()},
        "capacity": risks,
        "chance_both_hold": forecast.holds(capacity),
        "schedule": schedule,
    }
    phases = [
        f"{p['measures']} from {in_words(p['start'])} to {in_words(p['end'])}" for p in schedule
    ]
    report.say(
        f"Measures: {'; '.join(phases) or 'none new'}. The chance that both capacities hold is"
        f" {forecast.holds(capacity):.0%}."
    )
    rows = {
        TITLES[name]: {
            "capacity": risk["capacity"],
            "chance of passing": f"{risk['chance']:.0%}",
            "first passed": (
                risk["first_day"]
                and "{median} ({lower} to {upper})".format(
                    **{key: in_words(day) for key, day in risk["first_day"].items()}
                )
            ),
            "peak": "{median:,.0f} ({lower:,.0f} to {upper:,.0f})".format(**risk["peak"]),
        }
        for name, risk in risks.items()
    }
    report.table(
        "Medians, with 95% intervals:", pd.DataFrame.from_dict(rows, "index").rename_axis("beds")
    )
    if scores is not None:
        summary = summarise(scores)
        report.summary["scores"] = _nested(summary)
        report.metrics |= flattened(_nested(summary))
        report.table("Against what followed, which the fit did not see:", summary)
    report.figure(
        "forecast",
        "Medians and 95% bands, with a few single paths.",
        _forecast_figure(forecast, history, schedule, capacity, scores),
    )
    if schedule:
        _add_contacts(report, contacts)
    report.files["forecast.csv"] = pd.concat(bands, names=["quantity"])
    paths = {
        name: pd.DataFrame(its[:200].T, forecast.days).stack()
        for name, its in forecast.paths.items()
    }
    report.files["paths.csv"] = pd.DataFrame(paths).rename_axis([forecast.days.name, "path"])
    return report


def _nested(summary: pd.DataFrame) -> dict[str, Any]:
    return {
        series: rows.droplevel(0).to_dict("index") for series, rows in summary.groupby("series")
    }


def _forecast_figure(
    forecast: BedForecast,
    history: pd.DataFrame,
    schedule: list[dict[str, Any]],
    capacity: Capacity,
    scores: pd.DataFrame | None,
) -> Figure:
    figure, axes = style.panels(3, width=3.8, height=3.8)
    for panel, (name, paths) in zip(axes, forecast.paths.items(), strict=True):
        style.draw_points(panel, history.index[-60:], history[name].iloc[-60:])
        panel.plot(forecast.days, paths[:8].T, color=style.BLUE, alpha=0.2, linewidth=0.7)
        style.draw_band(panel, forecast.days, band(paths, 0.95), style.BLUE, "forecast")
        if name in BEDS:
            panel.axhline(
                getattr(capacity, name), color=style.ORANGE, linestyle="--", label="capacity"
            )
        if scores is not None and len(
            later := scores[(scores["series"] == name) & (scores["method"] == "model")]
        ):
            panel.plot(
                later["day"],
                later["true"],
                ".",
                color=style.GREEN,
                markersize=4,
                label="what followed",
            )
        for phase in schedule:
            panel.axvspan(
                phase["start"],
                min(phase["end"], forecast.days[-1]),
                color=style.GREY,
                alpha=0.1,
                linewidth=0,
                label="measures",
            )
        panel.set(title=TITLES[name], ylim=(0, None))
        style.day_axis(panel, forecast.days)
        style.in_people(panel.yaxis)
    return style.finish(figure)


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
    _add_contacts(report, contacts)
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


def backtest_report(scores: pd.DataFrame, frame: pd.DataFrame) -> Report:
    origins, days = scores["origin"].unique(), scores["horizon"].max()
    report = Report(
        f"{days}-day bed forecasts from {len(origins)} origin(s), {in_words(origins[0])} to"
        f" {in_words(origins[-1])}"
    )
    every_day, last_day = summarise(scores), summarise(scores[scores["horizon"] == days])
    report.params = {"origins": len(origins), "days": days}
    report.summary = {
        "origins": list(origins),
        "scores": _nested(every_day),
        "on_the_last_day": _nested(last_day),
    }
    report.metrics = flattened(_nested(every_day))
    report.say("Each forecast is fitted to the days up to its origin, and is told of no measures.")
    report.table("Over every day ahead:", every_day)
    report.table(f"On day {days}:", last_day)
    figure, axes = style.panels(scores["series"].nunique())
    for panel, (series, rows) in zip(
        axes, scores[scores["method"] == "model"].groupby("series", sort=False), strict=True
    ):
        shown = frame[series].loc[: rows["day"].max()].iloc[-(rows["day"].nunique() + 14) :]
        for _, its in rows.groupby("origin"):
            style.draw_band(panel, its["day"], its, style.BLUE, "forecast")
        style.draw_points(panel, shown.index, shown)
        panel.set(title=TITLES[series], ylim=(0, 2 * shown.max() or 1))
        style.day_axis(panel, shown.index)
        style.in_people(panel.yaxis)
    report.figure("backtest", "Medians and 95% bands from each origin.", style.finish(figure))
    report.files["scores.csv"] = scores
    return report
