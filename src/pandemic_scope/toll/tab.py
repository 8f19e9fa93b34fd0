"""The Simulate tab."""

from typing import Any

import pandas as pd
from dash import Dash, Input, Output, html, no_update

from pandemic_scope.app import parts
from pandemic_scope.core.reports.numbers import people
from pandemic_scope.errors import UserError
from pandemic_scope.toll import charts
from pandemic_scope.toll.explore import Explorer
from pandemic_scope.toll.simulation.trajectory import days_worth_showing

_SLIDERS = {
    "r0": ("R0: infection rate times recovery time", 1, 20, 4, 0.1),
    "recovery_days": ("Days to recover", 2, 30, 10, 1),
    "mortality_rate": ("Share of the ill who die each day", 0.01, 1, 0.05, 0.01),
    "n_closed": ("Busiest countries that close, with the origin", 0, 19, 10, 1),
    "react_time": ("Days from the two weeks' end to the closures", 1, 30, 20, 1),
}


def first_scenario(explorer: Explorer) -> dict[str, Any]:
    world = explorer.simulator.world
    return {
        "origin": world.names.find("Spain") or world.codes[0],
        **{name: its[3] for name, its in _SLIDERS.items()},
    }


def draw(explorer: Explorer, scenario: dict[str, Any]) -> list[Any]:
    """The summary, the map, and the two charts."""
    try:
        runs = explorer.runs(scenario)
    except UserError as error:
        return [parts.problem(error), no_update, no_update, no_update]
    asked, days = (
        next(iter(runs.values())),
        max(days_worth_showing(run.world()) for run in runs.values()),
    )
    tolls = {
        f"simulated, {name}": people(run.totals()["total_deceased"]) for name, run in runs.items()
    }
    try:
        predicted, bundle = explorer.predicted_toll(scenario)
        tolls[f"predicted by the champion ({bundle.model.family}) from two weeks"] = people(
            predicted
        )
        remarks = ["the champion comes from a smoke run, and is a poor one"] * bundle.details[
            "smoke"
        ]
    except UserError as error:
        remarks = [str(error)]
    summary = [
        parts.table(pd.Series(tolls, name="deaths").rename_axis("the world's toll").to_frame()),
        *parts.notes(remarks),
    ]
    curves = [
        charts.world_curves(runs, series, title, days)
        for series, title in (("infected", "Infected"), ("dead", "Dead"))
    ]
    return [summary, charts.spread_map(asked, explorer.simulator.world, days), *curves]


def add_tab(app: Dash, explorer: Explorer) -> Any:
    names = ["origin", *_SLIDERS]

    @app.callback(
        Output("tolls", "children"),
        *(Output(name, "figure") for name in ("map", "infected", "dead")),
        *(Input(name, "value") for name in names),
    )
    def redraw(*values: Any) -> list[Any]:
        return draw(explorer, dict(zip(names, values, strict=True)))

    countries = explorer.simulator.world.countries.sort_values("name")
    origins = dict(zip(countries["code"], countries["name"], strict=True))
    controls = [parts.choice("Origin", "origin", origins, value=first_scenario(explorer)["origin"])]
    controls += [
        parts.slider(label, name, *numbers) for name, (label, *numbers) in _SLIDERS.items()
    ]
    controls.append(
        html.P(
            "Everything on this tab is simulated. Nobody in it changes their behaviour.",
            className="small",
        )
    )
    return parts.tab(
        controls,
        [
            html.Div(id="tolls"),
            parts.graph("map"),
            html.Div([parts.graph("infected"), parts.graph("dead")], className="pair"),
        ],
    )
