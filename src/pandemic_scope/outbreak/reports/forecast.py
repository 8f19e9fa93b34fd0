"""The realistic model's answer for one outbreak, and its report."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import Day, after, in_words, label
from pandemic_scope.data.reading import open_with
from pandemic_scope.outbreak.simulation.settings import HORIZONS, WORLD_TOTAL

WORLD_CAVEAT = (
    "The world total cannot be validated on one pandemic. It reflects the simulations' priors more"
    " than these counts."
)
LABELS = {
    "deaths_4w": "4 weeks on",
    "deaths_12w": "12 weeks on",
    WORLD_TOTAL: "the world, at the end",
}
_NAMES = ["lower_90", "lower_50", "median", "upper_50", "upper_90"]


@dataclass(frozen=True, repr=False)
class OutbreakForecast(Findings):
    """Quantiles of one country's reported deaths, from a model that learned from simulations."""

    counts: Counts  # all of them, of which those after the origin played no part
    origin: Day
    quantiles: pd.DataFrame  # of cumulative reported deaths: targets by levels
    usual_median: float  # 4 weeks on, for a simulated outbreak of which nothing is known
    drivers: dict[str, float]  # the factor by which each group of inputs moves that median
    features: dict[str, float]
    family: str
    version: int | None
    notes: list[str]
    warnings: list[str]

    def report(self) -> Report:
        return _report(self)

    def table(self) -> pd.DataFrame:
        days = [
            after(self.origin, HORIZONS[target]) if target in HORIZONS else None
            for target in self.quantiles.index
        ]
        table = self.quantiles.set_axis(_NAMES, axis=1).astype("int64")
        return table.assign(day=pd.Series(days, table.index, object))[["day", *_NAMES]].rename_axis(
            "target"
        )

    def export(self) -> pd.DataFrame:
        table = self.table()
        days = table["day"].map(lambda day: "" if day is None else label(day))
        return table.assign(day=days, caveat=np.where(table.index == WORLD_TOTAL, WORLD_CAVEAT, ""))

    def fan(self) -> pd.DataFrame:
        """Days by levels: today's total, then the quantiles at each horizon."""
        ahead = self.quantiles.loc[list(HORIZONS)].set_axis(
            [after(self.origin, days) for days in HORIZONS.values()]
        )
        return pd.concat(
            [pd.DataFrame(self.reported()[0].iloc[-1], [self.origin], ahead.columns), ahead]
        )

    def reported(self) -> tuple[pd.Series, pd.Series]:
        """Total deaths from the first to the origin, and any that the file has for the weeks
        after.
        """
        deaths = self.counts.total["deaths"].loc[: after(self.origin, max(HORIZONS.values()))]
        deaths = deaths[deaths >= 1]
        return deaths.loc[: self.origin], deaths.loc[after(self.origin, 1) :]


def _report(forecast: OutbreakForecast) -> Report:
    table, place = forecast.table(), forecast.counts.region or "the outbreak"
    so_far = forecast.reported()[0].iloc[-1]
    report = Report(
        f"Reported deaths in {place}, forecast on {in_words(forecast.origin)} with {so_far:,.0f}"
        " so far",
        warnings=list(forecast.warnings),
    )
    open_with(report, forecast.counts.reading())
    report.summary |= {
        "model": "realistic",
        "region": forecast.counts.region,
        "origin": forecast.counts.code,
        "as_of": forecast.origin,
        "deaths_so_far": so_far,
        **table.to_dict("index"),
        "caveat": WORLD_CAVEAT,
        **{
            name: getattr(forecast, name)
            for name in ("drivers", "features", "family", "version", "notes")
        },
        "trained_on": "simulations",
    }
    report.table(
        "Running totals, with their 50% and 90% intervals:",
        table.rename(index=LABELS).rename_axis("deaths"),
    )
    report.say(WORLD_CAVEAT)
    drivers = pd.Series(forecast.drivers, name="factor").rename_axis("input").round(2).to_frame()
    report.table(
        f"What moved the 4-week median from a typical simulation's {forecast.usual_median:,.0f}:",
        drivers,
    )
    source = f"version {forecast.version}" if forecast.version else "from models/"
    report.say(f"Model: {forecast.family}, {source}. It learned from simulated pandemics only.")
    for note in forecast.notes:
        report.say(f"Note: {note}.")
    report.figure(
        "fan",
        "The forecast, on a log scale. It is made for the two marked days, and drawn straight"
        " between them.",
        fan_chart(forecast),
    )
    report.files["forecast.csv"] = forecast.export()
    return report


def fan_chart(forecast: OutbreakForecast) -> Figure:
    figure, (panel,) = style.panels(width=8, height=4.2)
    fan, (known, later) = forecast.fan(), forecast.reported()
    for lower, upper, alpha, name in ((0.05, 0.95, 0.15, "90%"), (0.25, 0.75, 0.3, "50%")):
        panel.fill_between(
            fan.index,
            fan[lower],
            fan[upper],
            color=style.BLUE,
            alpha=alpha,
            linewidth=0,
            label=name,
        )
    panel.plot(fan[0.5], "o-", color=style.BLUE, markevery=[1, 2], label="median")
    style.draw_points(panel, known.index, known)
    if len(later):
        panel.plot(later, ".", color=style.GREEN, markersize=3.5, label="what followed (not used)")
    panel.set(yscale="log", ylabel="reported deaths so far")
    panel.minorticks_off()
    style.day_axis(panel, known.index)
    style.in_people(panel.yaxis)
    return style.with_fixed_margins(style.finish(figure), bottom=0.2)
