"""The report of bed forecasts from past origins."""

import pandas as pd

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report, flattened
from pandemic_scope.data.days import in_words
from pandemic_scope.hospital.backtest import summarise
from pandemic_scope.hospital.reports.parts import TITLES, nested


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
        "scores": nested(every_day),
        "on_the_last_day": nested(last_day),
    }
    report.metrics = flattened(nested(every_day))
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
