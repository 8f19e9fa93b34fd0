"""Plotly figures, as plain dictionaries. None holds a user's text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.reports.maps import playing_map
from pandemic_scope.reports.outlook import Outlook
from pandemic_scope.reports.report import jsonable
from pandemic_scope.reports.style import BLUE, GREEN, GREY, ORANGE
from pandemic_scope.simulation.trajectory import SERIES, Trajectory
from pandemic_scope.sources.geography import positions
from pandemic_scope.world.model import World

Figure = dict[str, Any]
_MAP_STEPS = 50
_SHARE_TICKS = [
    (0, "1 in 100 m"),
    (0.25, "1 in 1 m"),
    (0.5, "1 in 10,000"),
    (0.75, "1 in 100"),
    (1, "everyone"),
]


def _figure(
    traces: Sequence[Mapping[str, Any]], title: str, x_title: str = "", **y_axis: Any
) -> Figure:
    layout = {
        "title": {"text": title, "font": {"size": 15}},
        "height": 340,
        "margin": {"l": 55, "r": 15, "t": 40, "b": 40},
        "legend": {"orientation": "h", "y": -0.22},
        "xaxis": {"title": {"text": x_title}},
        "yaxis": {"rangemode": "tozero", **y_axis},
        "hovermode": "x unified",
    }
    return jsonable({"data": traces, "layout": layout})


def _line(series: pd.Series, name: str, colour: str, **line: Any) -> dict[str, Any]:
    return {
        "x": series.index,
        "y": series,
        "name": name,
        "mode": "lines",
        "line": {"color": colour, **line},
    }


def _dots(series: pd.Series, name: str, colour: str = "black") -> dict[str, Any]:
    return {
        "x": series.index,
        "y": series,
        "name": name,
        "mode": "markers",
        "marker": {"color": colour, "size": 4},
    }


def _band(lower: pd.Series, upper: pd.Series, name: str, opacity: float) -> dict[str, Any]:
    outline = {
        "x": [*lower.index, *upper.index[::-1]],
        "y": [*lower, *upper[::-1]],
        "line": {"width": 0},
        "mode": "lines",
    }
    return {
        **outline,
        "name": name,
        "fill": "toself",
        "fillcolor": BLUE,
        "opacity": opacity,
        "hoverinfo": "skip",
    }


def spread_map(run: Trajectory, world: World, days: int) -> Figure:
    steps = np.unique(np.linspace(0, days - 1, _MAP_STEPS).astype(int))
    infected = pd.DataFrame(
        run.history[steps, SERIES.index("infected")],
        [f"day {day}" for day in steps],
        world.countries["name"],
    )
    places = positions().reindex(world.codes).set_axis(infected.columns).dropna()
    colour = (np.log10(infected.clip(lower=1e-9) / world.population) / 8 + 1).clip(0, 1)
    sizes = (4 + 2.6 * np.log10(infected.clip(lower=1))).where(infected >= 1, 0)
    return playing_map(
        places,
        colour,
        "share who are infected",
        sizes,
        ticks=_SHARE_TICKS,
        first=int(infected.sum(axis=1).argmax()),
    )


def world_curves(runs: Mapping[str, Trajectory], series: str, title: str, days: int) -> Figure:
    colours = [BLUE, GREY] if len(runs) > 1 else [GREY]
    return _figure(
        [
            _line(run.world()[series][:days], name, colour)
            for (name, run), colour in zip(runs.items(), colours, strict=True)
        ],
        title,
        "day",
    )


def fan(outlook: Outlook) -> Figure:
    quantiles, (known, later) = outlook.fan(), outlook.reported()
    traces = [
        _band(quantiles[0.05], quantiles[0.95], "90%", 0.15),
        _band(quantiles[0.25], quantiles[0.75], "50%", 0.3),
    ]
    traces += [
        _line(quantiles[0.5], "median", BLUE),
        _dots(known, "reported"),
        _dots(later, "what followed (not used)", GREEN),
    ]
    return _figure(traces, "Reported deaths so far, on a log scale", type="log")


def beds(history: pd.Series, band: pd.DataFrame, capacity: float, title: str) -> Figure:
    limit = pd.Series(capacity, [history.index[0], band.index[-1]])
    traces = [
        _band(band["lower"], band["upper"], "95%", 0.2),
        _line(band["median"], "median", BLUE),
    ]
    traces += [_dots(history, "reported"), _line(limit, "capacity", ORANGE, dash="dash")]
    return _figure(traces, title, "" if isinstance(band.index, pd.DatetimeIndex) else "day")
