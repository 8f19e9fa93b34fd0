"""Plots of one simulated scenario."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.core.reports.style import BLUE, GREEN, GREY, ORANGE, finish, in_people, panels
from pandemic_scope.toll.simulation.trajectory import Trajectory, days_worth_showing

_COLOURS = {"susceptible": GREY, "infected": ORANGE, "recovered": GREEN, "dead": "black"}


def _compartments(panel: Any, course: pd.DataFrame) -> None:
    # Beside a whole population, a small outbreak would lie flat on the axis.
    is_small = course["susceptible"].min() > 0.9 * course["susceptible"].max()
    for name, colour in _COLOURS.items():
        if not (is_small and name == "susceptible"):
            panel.plot(course[name], color=colour, label=name)
    in_people(panel.yaxis)
    panel.set(xlabel="day", ylabel="people")


def scenario_figure(runs: Mapping[str, Trajectory], origin_name: str, title: str) -> Figure:
    """A row for each run: the world, the origin, and the number of countries infected."""
    figure, axes = panels(3, rows=len(runs), width=4.4, height=3.4)
    end = max(days_worth_showing(run.world()) for run in runs.values())
    for row, (label, run) in enumerate(runs.items()):
        world, origin, countries = axes[3 * row : 3 * row + 3]
        _compartments(world, run.world()[:end])
        _compartments(origin, run.country(run.origin)[:end])
        countries.plot(run.world()["countries_infected"][:end], color=BLUE)
        countries.set(xlabel="day", ylabel="countries")
        countries.locator_params(axis="y", integer=True)
        closures = run.closure_day[run.closure_day < end]
        for panel, name in (
            (world, "World"),
            (origin, origin_name),
            (countries, "Countries infected"),
        ):
            panel.set_title(f"{name}, {label}", parse_math=False)
            if len(closures):
                span = (closures.min(), closures.max() + 1)
                panel.axvspan(*span, color=BLUE, alpha=0.15, linewidth=0, label="borders close")
    return finish(figure, title)


def population_figure(course: pd.DataFrame, title: str) -> Figure:
    figure, (panel,) = panels(width=8, height=4.2)
    _compartments(panel, course[: days_worth_showing(course)])
    return finish(figure, title)
