"""The report of when and where influenza outbreaks come."""

import pandas as pd
from matplotlib.figure import Figure
from sklearn.metrics import roc_curve

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.maps import map_page, playing_map
from pandemic_scope.forecasting.events import calibration, score_chances
from pandemic_scope.influenza.outbreaks import (
    MAIN_MODEL,
    WITH_COUNTS,
    WITHOUT_COUNTS,
    Chances,
)
from pandemic_scope.influenza.panel import POSITION, Panel

_OUTLOOK_SHOWN = 10


def outbreaks_report(chances: Chances, panel: Panel, seed: int) -> Report:
    year = panel.test_year
    tested = {
        key: rows[rows["year"] == year].dropna(subset="outbreak")
        for key, rows in chances.frames.items()
    }
    scores = {
        key: (
            pd.DataFrame(
                {
                    m: score_chances(rows["outbreak"], rows[m], rows["place"], seed)
                    for m in chances.models
                }
            ).T.rename_axis("model")
        )
        for key, rows in tested.items()
    }
    by_horizon = {
        horizon: table for (setting, horizon), table in scores.items() if setting == WITH_COUNTS
    }
    without = next(
        (
            table.drop("persistence")
            for (setting, _), table in scores.items()
            if setting == WITHOUT_COUNTS
        ),
        None,
    )
    first = min(by_horizon)
    rows, outlook = tested[WITH_COUNTS, first], _outlook(chances)

    report = Report(
        f"Outbreak weeks in {year}: {len(rows):,} weeks of {rows['place'].nunique()} place(s)"
    )
    report.params = {"test_year": year, "horizon": first, "covariates": chances.covariates}
    report.metrics = {
        f"{model}_{name}_{h}w": table.at[model, name]
        for h, table in by_horizon.items()
        for model in table.index
        for name in ("auc", "brier")
    }
    report.summary = {
        **report.params,
        "weeks": len(rows),
        **by_horizon[first].to_dict(),
        "by_horizon": {horizon: table.to_dict() for horizon, table in by_horizon.items()},
        "without_counts": None if without is None else without.to_dict(),
        "outlook": outlook.to_dict("index"),
        "left_out": panel.left_out,
    }
    if panel.left_out:
        report.warnings.append(
            f"{len(panel.left_out)} place(s) had no case in the training years, and were left out:"
            f" {', '.join(panel.left_out[:5])}"
        )
    report.say(
        f"The models learned from the years before {year}. {rows['outbreak'].mean():.0%} of the"
        " test weeks were outbreak weeks. An alarm is a chance over a half, and the interval of"
        " the false-negative rate holds 95%.",
    )
    names = {
        "false_negative_rate": "false negatives",
        "false_negative_lower": "from",
        "false_negative_upper": "to",
        "false_positive_rate": "false positives",
    }
    for horizon, table in by_horizon.items():
        report.table(
            f"{horizon} week(s) ahead, with recent counts:",
            table.rename(columns=names).round(4),
            detail=horizon not in (first, max(by_horizon)),
        )
    if without is not None:
        report.table(
            "From place, time and covariates alone:", without.rename(columns=names).round(4)
        )
    report.say(
        f"Covariates that the lasso kept: {', '.join(chances.covariates[WITH_COUNTS]) or 'none'}."
    )
    shown = {h: tested[WITH_COUNTS, h] for h in dict.fromkeys([first, max(by_horizon)])}
    report.figure(
        "roc",
        "ROC curves, and how often an outbreak came at each stated chance.",
        _roc_figure(shown, chances.models),
    )
    caption = (
        f"The highest chances, by weeks after the one that starts on {chances.last_count:%Y-%m-%d}:"
    )
    report.table(caption, outlook.nlargest(_OUTLOOK_SHOWN, outlook.columns[0]).round(2))
    report.files["outlook.csv"] = outlook
    report.files["chances.csv"] = (
        pd.concat(chances.frames, names=["setting", "horizon", None])
        .droplevel(2)
        .drop(columns=POSITION)
    )
    _add_map(report, chances.frames[WITH_COUNTS, first].query("year == @year"), first)
    return report


def _outlook(chances: Chances) -> pd.DataFrame:
    ahead = {
        horizon: (
            rows[rows["start"] == chances.last_count + pd.Timedelta(weeks=horizon)].set_index(
                "place"
            )[MAIN_MODEL]
        )
        for (setting, horizon), rows in chances.frames.items()
        if setting == WITH_COUNTS
    }
    return pd.DataFrame(ahead)


def _add_map(report: Report, rows: pd.DataFrame, horizon: int) -> None:
    places = rows.groupby("place")[POSITION].first().dropna()
    if places.empty:
        report.say(
            "There is no map, because no place's position is known. Give latitude and longitude as"
            " covariates."
        )
        return
    chance, happened = (
        rows.assign(start=rows["start"].dt.date).pivot(index="start", columns="place", values=name)
        for name in (MAIN_MODEL, "outbreak")
    )
    figure = playing_map(places, chance, "chance of an outbreak week", 9 + 16 * chance, happened)
    caption = (
        f"The chance that {MAIN_MODEL} gave {horizon} week(s) before. A black ring marks an"
        " outbreak that came."
    )
    report.files["map.html"] = map_page(figure, report.title, caption)
    report.say("map.html, beside this step's report, plays through the weeks.")


def _roc_figure(by_horizon: dict[int, pd.DataFrame], models: list[str]) -> Figure:
    figure, axes = style.panels(2, len(by_horizon), height=3.4)
    for (horizon, rows), roc, reliability in zip(
        by_horizon.items(), axes[::2], axes[1::2], strict=True
    ):
        reliability.plot([0, 1], [0, 1], color=style.GREY, linewidth=1, linestyle=":")
        for model, colour in zip(models, style.PALETTE, strict=False):
            width = 2.2 if model == MAIN_MODEL else 1
            if rows["outbreak"].nunique() == 2:
                roc.plot(
                    *roc_curve(rows["outbreak"], rows[model])[:2], color=colour, linewidth=width
                )
            bins = calibration(rows["outbreak"], rows[model]).query("n >= 10")
            reliability.plot(
                bins["chance"], bins["happened"], ".-", color=colour, linewidth=width, label=model
            )
        roc.set(
            title=f"{horizon} week(s) ahead",
            xlabel="false positives",
            ylabel="outbreaks caught",
            xlim=(0, 0.5),
            ylim=(0.5, 1.005),
        )
        reliability.set(title="Calibration", xlabel="stated chance", ylabel="share that came")
    return style.finish(figure)
