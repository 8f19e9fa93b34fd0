"""The report of a forecast of beds."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report, flattened
from pandemic_scope.data.days import in_words
from pandemic_scope.forecasting.quantiles import band
from pandemic_scope.hospital.backtest import summarise
from pandemic_scope.hospital.contacts import ContactModel
from pandemic_scope.hospital.forecast import BedForecast
from pandemic_scope.hospital.reader import BEDS
from pandemic_scope.hospital.reports.parts import TITLES, add_contacts, nested
from pandemic_scope.hospital.settings import Capacity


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
        report.summary["scores"] = nested(summary)
        report.metrics |= flattened(nested(summary))
        report.table("Against what followed, which the fit did not see:", summary)
    report.figure(
        "forecast",
        "Medians and 95% bands, with a few single paths.",
        _forecast_figure(forecast, history, schedule, capacity, scores),
    )
    if schedule:
        add_contacts(report, contacts)
    report.files["forecast.csv"] = pd.concat(bands, names=["quantity"])
    paths = {
        name: pd.DataFrame(its[:200].T, forecast.days).stack()
        for name, its in forecast.paths.items()
    }
    report.files["paths.csv"] = pd.DataFrame(paths).rename_axis([forecast.days.name, "path"])
    return report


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
