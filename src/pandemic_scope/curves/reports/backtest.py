"""The report of a backtest."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.curves.backtest import BacktestResult
from pandemic_scope.curves.forecasters import BASELINE
from pandemic_scope.data.days import after, in_words, label
from pandemic_scope.forecasting.backtest import QUANTILES
from pandemic_scope.forecasting.halves import half_of
from pandemic_scope.forecasting.quantiles import HUB_LEVELS
from pandemic_scope.forecasting.scores import head_to_head, summarise

# With fewer regions than this in the scored half, the whole file is the headline.
_FEW_REGIONS = 10


def backtest_report(result: BacktestResult) -> Report:
    forecasts, everything = result.forecasts, result.scores
    half = everything["region"].map(half_of)
    is_split = everything.loc[half == "scored", "region"].nunique() >= _FEW_REGIONS
    scores = everything[half == "scored"] if is_split else everything
    origins, regions = sorted(scores["origin"].unique()), sorted(scores["region"].unique())
    by_series = {series: summarise(rows) for series, rows in scores.groupby("series", sort=False)}
    headline = next(iter(by_series))
    first = _by_usual_horizon(scores[scores["series"] == headline], forecasts)
    by_horizon = {days: summarise(rows) for days, rows in first.groupby("horizon")}

    report = Report(
        f"Backtest: {len(regions)} region(s), {len(origins)} origin(s) from {in_words(origins[0])}"
        f" to {in_words(origins[-1])}"
    )
    report.warnings = list(result.warnings)
    report.params = {
        "regions": len(regions),
        "origins": len(origins),
        "half": "scored" if is_split else "both",
    }
    report.summary = {
        **report.params,
        "series": headline,
        "best": by_series[headline]["wis"].idxmin(),
        "methods": by_series[headline].to_dict("index"),
        "by_series": {name: table.to_dict("index") for name, table in by_series.items()},
        "by_horizon": {days: table.to_dict("index") for days, table in by_horizon.items()},
        "unscored": (len(forecasts) - len(everything)) // forecasts["method"].nunique(),
    }
    for method in by_series[headline].index:
        metrics = {
            f"{s}_{k}": v for s, table in by_series.items() for k, v in table.loc[method].items()
        }
        report.parts[method] = ({"method": method}, metrics)
        report.metrics |= {
            f"{method}_{name}": metrics[f"{headline}_{name}"] for name in ("wis", "skill")
        }

    if is_split:
        report.say(
            "These scores are for the half of the regions that had no part in choosing the default"
            " settings."
        )
    report.say(
        "Each method forecasts the count added after its origin. The weighted interval score (wis)"
        " is in people, so large outbreaks rule it; log_wis weighs all alike. Skill is the share"
        " of persistence's score saved. A method that fails is given persistence's forecast."
        f" {report.summary['unscored']} case(s) were not scored, their truth being unknown or"
        " negative.",
        detail=True,
    )
    if len(by_horizon) < forecasts["horizon"].nunique():
        report.say(
            "The reports are unevenly spaced, so each forecast runs to the day of a report. The"
            " horizons shown here are their medians."
        )
    for series, table in by_series.items():
        report.table(
            f"{series.capitalize()}, all horizons:", table.drop(columns="forecasts").round(3)
        )
    report.figure(
        "skill", f"Skill and coverage for {headline}, by horizon.", _skill_figure(by_horizon)
    )
    report.figure(
        "examples",
        f"Medians and 90% intervals for {headline} in the largest outbreaks, at the longest"
        " horizon.",
        _examples_figure(_by_usual_horizon(forecasts, forecasts), first, report.summary["best"]),
    )
    for days, rows in first.groupby("horizon"):
        caption = (
            f"{headline.capitalize()} at {days} days: the share of cases in which the row's median"
            " is closer than the column's."
        )
        report.table(caption, head_to_head(rows).round(2), detail=True)
    failed = scores[scores["failure"] != ""].groupby(["method", "series", "failure"]).size()
    if len(failed):
        report.table("Failures:", failed.to_frame("forecasts"), detail=True)
    tuning = everything[(half == "tuning") & (everything["series"] == headline)]
    if is_split and len(tuning):
        table = summarise(tuning)
        report.summary["tuning_half"] = table.to_dict("index")
        report.table(
            f"{headline.capitalize()} in the other half, on which the settings were chosen:",
            table.drop(columns="forecasts").round(3),
            detail=True,
        )
    report.files["scores.csv"] = everything.assign(half=half)
    report.files["forecasts.csv"] = hubverse_table(forecasts, result.codes)
    report.params = {**report.params, **result.params}
    return report


def _by_usual_horizon(rows: pd.DataFrame, forecasts: pd.DataFrame) -> pd.DataFrame:
    """With each origin's first horizon set to the median of all first horizons, and so on."""
    keys = ["region", "origin", "horizon"]
    made = forecasts[keys].drop_duplicates()
    order = made.groupby(["region", "origin"])["horizon"].rank()
    made["usual"] = made["horizon"].groupby(order).transform("median").astype(int)
    return rows.merge(made, on=keys).drop(columns="horizon").rename(columns={"usual": "horizon"})


def hubverse_table(forecasts: pd.DataFrame, codes: Mapping[str, str | None]) -> pd.DataFrame:
    """The forecasts as a hubverse model-output table, without those that failed."""
    made = forecasts[forecasts["failure"] == ""]
    pairs = list(zip(made["origin"], made["horizon"], strict=True))
    tasks = pd.DataFrame(
        {
            "model_id": "pscope-" + made["method"],
            "reference_date": [label(origin) for origin, _ in pairs],
            "target": "inc " + made["series"] + " since reference date",
            "horizon": made["horizon"],
            "location": [codes.get(region) or region for region in made["region"]],
            "target_end_date": [label(after(origin, days)) for origin, days in pairs],
        }
    )
    return tasks.loc[tasks.index.repeat(len(HUB_LEVELS))].assign(
        output_type="quantile",
        output_type_id=np.tile(HUB_LEVELS, len(tasks)),
        value=made[QUANTILES].to_numpy(float).ravel().round(2),
    )


def _skill_figure(by_horizon: Mapping[int, pd.DataFrame]) -> Figure:
    figure, axes = style.panels(3, width=3.7)
    titles = {
        "skill": "Skill",
        "log_skill": "Skill on the log scale",
        "coverage_90": "Coverage of 90% intervals",
    }
    height = 0.8 / len(by_horizon)
    for panel, (column, title) in zip(axes, titles.items(), strict=True):
        for n, (days, table) in enumerate(by_horizon.items()):
            rows = np.arange(len(table))
            panel.barh(
                rows + n * height,
                table[column].clip(lower=-1),
                height,
                color=style.PALETTE[n % 8],
                label=f"{days} days",
            )
            panel.set_yticks(rows + 0.4 - height / 2, map(style.literal, table.index))
        panel.tick_params(labelleft=panel is axes[0])
        panel.axvline(0.9 if column == "coverage_90" else 0, color="black", linewidth=1)
        panel.set(title=title, xlabel="" if column == "coverage_90" else "(cut off at -1)")
        panel.invert_yaxis()
    return style.finish(figure)


def _examples_figure(forecasts: pd.DataFrame, scores: pd.DataFrame, best: str) -> Figure:
    regions = scores.groupby("region")["true"].sum().nlargest(3).index
    figure, axes = style.panels(len(regions), width=11 / max(len(regions), 2))
    chosen = forecasts[
        (forecasts["series"] == scores["series"].iloc[0])
        & (forecasts["horizon"] == scores["horizon"].max())
    ]
    for panel, region in zip(axes, regions, strict=True):
        for method, colour in {BASELINE: style.GREY, best: style.BLUE}.items():
            rows = chosen[(chosen["region"] == region) & (chosen["method"] == method)]
            band = {"lower": rows["q0.05"], "median": rows["q0.5"], "upper": rows["q0.95"]}
            style.draw_band(panel, rows["origin"], band, colour, style.literal(method))
        panel.plot(rows["origin"], rows["true"], "o", color="black", markersize=4, label="reported")
        panel.set_title(style.literal(region))
        style.day_axis(panel, pd.Index(rows["origin"]))
        style.in_people(panel.yaxis)
    return style.finish(figure)
