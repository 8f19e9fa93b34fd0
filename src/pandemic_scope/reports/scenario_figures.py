"""Plots of one simulated scenario."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pandemic_scope.reports.style import BLUE, GREEN, GREY, ORANGE, in_people, panels
from pandemic_scope.simulation.trajectory import Trajectory

_COLOURS = {"susceptible": GREY, "infected": ORANGE, "recovered": GREEN, "dead": "black"}
_LINES = ["-", "--"]


def _last_eventful_day(*courses: pd.DataFrame) -> int:
    busy = (
        course.index[course["infected"] > 1e-3 * course["infected"].max()] for course in courses
    )
    return min(
        int(max((days.max() for days in busy if len(days)), default=0) * 1.1) + 10, len(courses[0])
    )


def _compartments(panel: Any, course: pd.DataFrame, line: str, labelled: bool = True) -> None:
    # Beside a whole population, a small outbreak would be flat on the axis.
    is_small = course["susceptible"].iloc[-1] > 0.99 * course["susceptible"].iloc[0]
    for name, colour in _COLOURS.items():
        if not (is_small and name == "susceptible"):
            panel.plot(course[name], line, color=colour, label=name if labelled else None)
    in_people(panel.yaxis)
    panel.set(xlabel="day", ylabel="people")


def scenario_figure(runs: Mapping[str, Trajectory], origin_name: str, title: str) -> Figure:
    """The world, the origin and the countries infected. The first run is solid, a second dashed."""
    figure, (world, origin, countries) = panels(3, width=4.6, height=3.9)
    end = _last_eventful_day(*(run.world() for run in runs.values()))
    for (label, run), line in zip(runs.items(), _LINES, strict=False):
        _compartments(world, run.world()[:end], line, labelled=line == "-")
        _compartments(origin, run.country(run.origin)[:end], line, labelled=False)
        countries.plot(run.world()["countries_infected"][:end], line, color=BLUE, label=label)
        closures = run.closure_day[np.isfinite(run.closure_day)]
        for panel in (world, origin, countries) if len(closures) else ():
            span = (closures.min(), closures.max() + 1)
            name = "borders close" if panel is countries else None
            panel.axvspan(*span, color=BLUE, alpha=0.12, linewidth=0, label=name)
    world.set_title("World")
    origin.set_title(origin_name, parse_math=False)
    countries.set(title="Countries with someone infected", xlabel="day", ylim=(0, None))
    countries.locator_params(axis="y", integer=True)
    figure.legend(loc="outside lower center", ncols=7, frameon=False)
    figure.suptitle(title, parse_math=False)
    return figure


def population_figure(course: pd.DataFrame, title: str) -> Figure:
    figure, (panel,) = panels(width=8, height=4.2)
    _compartments(panel, course[: _last_eventful_day(course)], "-")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(title)
    return figure
