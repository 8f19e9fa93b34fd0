"""The page of a hub's backtest."""

from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports import style
from pandemic_scope.core.reports.report import Report
from pandemic_scope.forecasting.hub.scoring import BLOCK_ROUNDS
from pandemic_scope.weekly.forecasters import BASELINES
from pandemic_scope.weekly.reports.scores import readable_scores, with_interval

if TYPE_CHECKING:
    from pandemic_scope.weekly.hub_scores import HubBacktest

_MOST_DRAWN = 16
_WORST_DRAWN = 5
_FULL_SHARE = 0.75  # of the tasks: a team with fewer may have skipped the hard weeks
_SCORES = {"relative_wis": "relative WIS", "relative_log_wis": "relative log WIS"}


def season_report(result: "HubBacktest") -> Report:
    table, own = result.models, result.models.loc[result.model]
    report = Report(
        f"{result.hub}, {result.season}: {result.target}", warnings=list(result.warnings)
    )
    report.params = {"hub": result.hub, "season": result.season, "target": result.target}
    report.metrics = {name: own[name] for name in [*_SCORES, "coverage_50", "coverage_95"]}
    parts = {
        "horizon": result.by_horizon,
        "size": result.by_size,
        "place": result.by_place,
        "round": result.by_round,
    }
    rounds = result.scores["origin"].nunique()
    report.summary = {
        **report.params,
        "model": result.model,
        "description": result.description,
        "baseline": result.baseline,
        "ensemble": result.ensemble,
        "rounds": rounds,
        "tasks": int(own["tasks"]),
        **report.metrics,
        "models": table.to_dict("index"),
        **{f"by_{by}": _records(parts[by], result) for by in ("horizon", "size", "place")},
        "notes": result.notes,
    }
    report.params["model"] = result.description
    report.files = {"models.csv": table, **{f"by_{by}.csv": part for by, part in parts.items()}}

    sentence = (
        f"Here {result.model} is {result.description}. Over {rounds} rounds its relative WIS is"
        f" {own['relative_wis']:.3f}."
    )
    if result.ensemble:
        sentence += (
            f" Its WIS is {with_interval(own, 'wis_over_ensemble')} times that of"
            f" {result.ensemble}, and its log WIS {with_interval(own, 'log_wis_over_ensemble')}."
        )
    report.say(sentence)
    caption = (
        f"Scores are relative to {result.baseline}, and lower is better. The 95% intervals resample"
        f" blocks of {BLOCK_ROUNDS} rounds. The simple baselines are {', '.join(BASELINES)}."
    )
    report.table(caption, readable_scores(table, 3).assign(tasks=table["tasks"]))
    report.say(
        "This is retrospective: teams forecast in real time, and a model that was built or trained"
        " after a season may have learned from it."
    )
    for note in result.notes:
        report.say(f"{note[0].upper()}{note[1:]}.", detail=True)
    report.figure("models", "Models that forecast three quarters of the tasks", _ranking(result))
    report.figure("rounds", "Round by round", _by_round(parts["round"], result))
    report.heading("Where it does well and badly")
    for by, caption in (
        ("horizon", "By horizon"),
        ("size", "By the size of the baseline's median"),
        ("place", "By place"),
    ):
        report.table(caption, _beside(parts[by], result), detail=by == "place")
    return report


def _compared(result: "HubBacktest") -> list[str]:
    """The model, the ensemble, and the strongest of our baselines."""
    best = next(name for name in result.models.index if name in BASELINES)
    return list(dict.fromkeys(filter(None, [result.model, result.ensemble, best])))


def _records(part: pd.DataFrame, result: "HubBacktest") -> list[dict[str, Any]]:
    rows = part.reset_index()
    return rows[rows["model"].isin(_compared(result))].to_dict("records")


def _beside(part: pd.DataFrame, result: "HubBacktest") -> pd.DataFrame:
    own = part.xs(result.model, level="model")
    table = part["relative_wis"].unstack().reindex(own.index)[_compared(result)]
    table = table.map("{:.2f}".format, na_action="ignore").rename_axis(columns=None)
    table["its log WIS"] = own["relative_log_wis"].map("{:.2f}".format)
    table["in its 95%"] = own["coverage_95"].map("{:.0%}".format)
    table = table.assign(tasks=own["tasks"])
    return table.rename(index=result.names) if own.index.name == "location" else table


def _colour(model: str, result: "HubBacktest") -> str:
    others = "black" if model in result.hub_models else style.GREY
    return {result.ensemble: style.ORANGE, result.model: style.BLUE}.get(model, others)


def _ranking(result: "HubBacktest") -> Figure:
    table = result.models[result.models["tasks"] >= _FULL_SHARE * result.models["tasks"].max()]
    always = table.index.isin([*_compared(result), result.baseline])
    table = table[always | (table["relative_wis"].rank() <= _MOST_DRAWN)]
    figure, axes = style.panels(2, width=4.6, height=1.1 + 0.3 * len(table))
    for panel, (score, title) in zip(axes, _SCORES.items(), strict=True):
        for at, (model, row) in enumerate(table.iterrows()):
            colour = _colour(str(model), result)
            panel.plot(row[[f"{score}_lower", f"{score}_upper"]].to_numpy(), [at, at], color=colour)
            panel.plot(row[score], at, "o", color=colour)
        panel.axvline(1, color=style.GREY, linewidth=1)
        names = [style.literal(name) if panel is axes[0] else "" for name in table.index]
        panel.set_yticks(range(len(table)), names)
        panel.set(xlabel=title, ylim=(len(table) - 0.5, -0.5), xscale="log")
        panel.set_xlim(right=min(panel.get_xlim()[1], _WORST_DRAWN))
        _plain_ticks(panel.xaxis)
    return figure


def _by_round(part: pd.DataFrame, result: "HubBacktest") -> Figure:
    figure, axes = style.panels(2, width=4.6, height=3.2)
    for panel, (score, title) in zip(axes, _SCORES.items(), strict=True):
        table = part[score].unstack()
        for model in _compared(result):
            panel.plot(table[model], ".-", color=_colour(model, result), label=style.literal(model))
        panel.axhline(1, color=style.GREY, linewidth=1)
        panel.set(ylabel=title, yscale="log")
        _plain_ticks(panel.yaxis)
        style.day_axis(panel, table.index)
    return style.finish(figure)


def _plain_ticks(axis: Any) -> None:
    low, high = axis.get_view_interval()
    axis.set_ticks(
        [tick for tick in (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10) if low <= tick <= high]
    )
    axis.set_major_formatter("{x:g}")
    axis.set_ticks([], minor=True)
