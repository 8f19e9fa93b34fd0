"""Simulated weekly counts, in which colder places have longer seasons."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def simulate_flu(
    temperatures: Mapping[str, float], years: range, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each place and ISO week. All places share each season's height and timing."""
    starts = pd.date_range(f"{years[0] - 1}-12-20", f"{years[-1]}-12-31", freq="W-MON")
    weeks = starts.isocalendar().query("year in @years")
    time = ((weeks.index - pd.Timestamp(years[0], 2, 5)).days / 365.25).to_numpy()
    season = np.round(time).astype(int)
    heights = rng.lognormal(0, 0.4, season.max() + 1)
    delays = rng.normal(0, 0.04, season.max() + 1)
    frames = []
    for place, temperature in temperatures.items():
        own_delay = rng.normal(0, 0.02, len(delays))
        wave = np.cos(np.pi * (time - (delays + own_delay)[season])) ** 2
        mean = rng.uniform(100, 600) * (0.002 + heights[season] * wave ** (3 + temperature / 2))
        counts = rng.poisson(mean * rng.gamma(12, 1 / 12, len(mean)))
        frames.append(weeks[["year", "week"]].assign(country=place, count=counts))
    return pd.concat(frames, ignore_index=True)
