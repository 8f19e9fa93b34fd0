"""Maps that play through time. They draw their own outlines, so they need no network."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.data.geography import outlines


def playing_map(
    places: pd.DataFrame,
    values: pd.DataFrame,
    legend: str,
    sizes: pd.DataFrame,
    rings: pd.DataFrame | None = None,
    ticks: Sequence[tuple[float, str]] = (),
    first: int = 0,
) -> dict[str, Any]:
    """A Plotly figure.

    ``places`` has names by ``latitude`` and ``longitude``. The other frames have times by names: a
    dot's colour from 0 to 1, its size in pixels, and whether it is ringed.
    """
    land, times = outlines(), [str(time) for time in values.index]
    ringed = 0 * sizes if rings is None else rings
    markers = [
        {
            "color": colour.round(3).tolist(),
            "size": size.round(1).tolist(),
            "line": {"width": (0.3 + 2.5 * ring).tolist(), "color": "black"},
        }
        for colour, size, ring in zip(
            *(
                np.nan_to_num(frame[places.index].to_numpy(float))
                for frame in (values, sizes, ringed)
            ),
            strict=True,
        )
    ]
    bar: dict[str, Any] = {"title": {"text": legend, "side": "right"}, "thickness": 12}
    bar |= (
        {"tickvals": [at for at, _ in ticks], "ticktext": [text for _, text in ticks]}
        if ticks
        else {}
    )
    scale = {
        "cmin": 0,
        "cmax": 1,
        "colorscale": [[0, "#fff2b3"], [0.5, "#f58a3c"], [1, "#8c0020"]],
        "colorbar": bar,
        "opacity": 0.85,
    }
    backdrop = {
        "fill": "toself",
        "fillcolor": "#ececec",
        "line": {"color": "#bbb", "width": 0.5},
        "mode": "lines",
        "hoverinfo": "skip",
    }
    dots = {
        "x": places["longitude"].tolist(),
        "y": places["latitude"].tolist(),
        "mode": "markers",
        "hoverinfo": "text",
    }
    at_once = {
        "mode": "immediate",
        "frame": {"duration": 150, "redraw": False},
        "transition": {"duration": 0},
        "fromcurrent": True,
    }
    buttons = [
        {"label": "Play", "method": "animate", "args": [None, at_once]},
        {"label": "Pause", "method": "animate", "args": [[None], at_once]},
    ]
    steps = [{"label": time, "method": "animate", "args": [[time], at_once]} for time in times]

    def axis(name: str) -> dict[str, Any]:
        return {"visible": False, "range": [places[name].min() - 6, places[name].max() + 6]}

    return {
        "data": [
            {
                "x": land["longitude"].replace(np.nan, None).tolist(),
                "y": land["latitude"].replace(np.nan, None).tolist(),
                **backdrop,
            },
            {
                **dots,
                "text": [html.escape(name, quote=False) for name in places.index],
                "marker": markers[first] | scale,
            },
        ],
        "frames": [
            {"name": time, "traces": [1], "data": [{"marker": marker}]}
            for time, marker in zip(times, markers, strict=True)
        ],
        "layout": {
            "xaxis": axis("longitude"),
            "yaxis": {
                **axis("latitude"),
                "scaleanchor": "x",
                "scaleratio": 1 / max(np.cos(np.radians(places["latitude"].median())), 0.5),
            },
            "showlegend": False,
            "plot_bgcolor": "white",
            "height": 560,
            "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
            "sliders": [{"steps": steps, "active": first, "x": 0.16, "len": 0.84}],
            "updatemenus": [
                {
                    "type": "buttons",
                    "direction": "left",
                    "buttons": buttons,
                    "x": 0,
                    "xanchor": "left",
                    "y": -0.08,
                }
            ],
        },
    }


def map_page(figure: dict[str, Any], title: str, caption: str) -> bytes:
    import plotly.io

    from pandemic_scope.core.reports.pages import render

    plot = plotly.io.to_html(
        figure,
        {"displaylogo": False},
        auto_play=False,
        full_html=False,
        validate=False,
        div_id="map",
    )
    return render(
        Path(__file__).with_name("map.html.j2"), title=title, caption=caption, plot=plot
    ).encode()
