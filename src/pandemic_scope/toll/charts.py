"""The Simulate tab's map and curves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandemic_scope.app.charts import Figure, chart, line
from pandemic_scope.core.reports.style import BLUE, GREY
from pandemic_scope.data.geography import positions
from pandemic_scope.data.maps import playing_map
from pandemic_scope.epi.world.model import World
from pandemic_scope.toll.simulation.trajectory import SERIES, Trajectory

_MAP_STEPS = 50


_SHARE_TICKS = [
    (0, "1 in 100 m"),
    (0.25, "1 in 1 m"),
    (0.5, "1 in 10,000"),
    (0.75, "1 in 100"),
    (1, "everyone"),
]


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
    return chart(
        [
            line(run.world()[series][:days], name, colour)
            for (name, run), colour in zip(runs.items(), colours, strict=True)
        ],
        title,
        "day",
    )
