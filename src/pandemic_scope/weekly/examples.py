"""Training examples: final series, cut at random origins and shown as they stood at the time."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.weekly.features import HORIZONS, WINDOW, compute_features
from pandemic_scope.weekly.panels import DISEASES, YEAR_DAYS, Panels, mean_known
from pandemic_scope.weekly.revisions import AGES, MEMORY
from pandemic_scope.weekly.waves import log_uniform

TARGETS = [f"ahead_{horizon}" for horizon in range(1, HORIZONS + 1)]
WEIGHT = "weight"
_PLACES_KEPT = 5  # places at one origin are much alike, so more origins teach more


def draw_examples(rng: Generator, panels: Panels, origins: int, allowed: Ints) -> pd.DataFrame:
    """Features, TARGETS (NaN where not reported) and a WEIGHT, indexed by the panel's number.

    Each panel gives so many ``origins``, drawn from the ``allowed`` weeks.
    """
    count, _, weeks = panels.values.shape
    panel = np.repeat(np.arange(count), origins)
    origin = rng.choice(allowed, len(panel))
    padded = np.pad(panels.values, ((0, 0), (0, 0), (WINDOW - 1, 0)), constant_values=np.nan)
    spans = np.lib.stride_tricks.sliding_window_view(padded, WINDOW + HORIZONS, axis=2)
    final = spans[panel, :, origin]
    values, early = _reported_late(rng, _with_gaps(rng, final[..., :WINDOW]))

    # The model must also do without a calendar, with a name that it never met, or a misleading one.
    day = (panels.last_day[panel] - 7 * (weeks - 1 - origin)) % YEAR_DAYS
    day = np.where(rng.random(len(panel)) < 0.07, np.nan, day)
    disease = np.where(rng.random(len(panel)) < 0.25, 0, panels.disease[panel])
    is_misnamed = rng.random(len(panel)) < 0.04
    disease = np.where(is_misnamed, rng.integers(len(DISEASES), size=len(panel)), disease)
    features = compute_features(Panels(values, day, disease), early)

    # Hospitals that join late, and records put right, move a whole series long afterwards.
    place = (*values.shape[:2], 1)
    restated = np.where(rng.random(place) < 0.25, rng.normal(0.04, 0.07, place), 0)
    ahead = np.log(final[..., WINDOW:] * np.exp(restated) + features.offset[..., None])
    ahead = (ahead - features.anchor[..., None]).astype(np.float32)
    is_usable = ~np.isnan(ahead).all(-1)
    rank = np.where(is_usable, rng.random(is_usable.shape), 2).argsort(1).argsort(1)
    kept = is_usable & (rank < _PLACES_KEPT)
    columns = {name: column[kept] for name, column in features.columns.items()}
    columns |= dict(zip(TARGETS, ahead[kept].T, strict=True))
    # Scores on counts are ruled by the weeks when counts are high. A weight that is known at the
    # origin moves the model's effort there, and leaves the best quantiles what they were.
    height = np.exp(features.anchor) / (mean_known(values) + features.offset)
    quiet = np.exp(-0.5 * features.columns["noise_26"].clip(-1, 1.5))
    columns[WEIGHT] = (np.sqrt(height.clip(0.2, 6)) * quiet)[kept].astype(np.float32)
    return pd.DataFrame(columns, index=panel[kept.nonzero()[0]])


def _with_gaps(rng: Generator, values: Floats) -> Floats:
    """Short histories, weeks skipped, summers off, and places whose newest weeks are not in."""
    panel, place = (len(values), 1, 1), (*values.shape[:2], 1)
    age = np.arange(WINDOW)[::-1]
    short = np.where(
        rng.random(panel) < 0.5, log_uniform(rng, (1, 60), panel), rng.uniform(10, WINDOW, panel)
    )
    length = np.where(rng.random(panel) < 0.5, short, WINDOW)
    length = np.where(rng.random(place) < 0.04, log_uniform(rng, (1, WINDOW), place), length)
    is_patchy = rng.random(panel) < 0.3
    delay = np.where(
        rng.random(place) < np.where(is_patchy, 0.15, 0.01), rng.geometric(0.55, place), 0
    )
    delay = delay + np.where(rng.random(panel) < 0.04, rng.geometric(0.7, panel), 0)
    delay = np.where(rng.random(place) < 0.003, rng.integers(4, 60, place), delay)
    missing = (age >= length + delay) | (age < delay)
    takes_breaks = is_patchy & (rng.random(place) < 0.25)
    summers = (age + np.arange(52)[:, None]) % 52 < 20
    missing |= takes_breaks & summers[rng.integers(52, size=place[:2])]
    missing |= is_patchy & (rng.random(values.shape, np.float32) < 0.03)
    return np.where(missing, np.nan, values)


def _reported_late(rng: Generator, final: Floats) -> tuple[Floats, Floats]:
    """The values as they stood at the origin, and the early reports that snapshots would show."""
    panel, place = (len(final), 1, 1, 1), (*final.shape[:2], 1, 1)
    recent = final[:, :, None, -MEMORY:]
    usual = np.where(rng.random(panel) < 0.2, 0.003, log_uniform(rng, (0.015, 0.16), panel))
    usual = usual * rng.gamma(1.3, 1 / 1.3, place)
    steadiness = log_uniform(rng, (0.6, 5), panel)
    shortfall = usual * rng.gamma(steadiness, 1 / steadiness, recent.shape)
    shortfall *= rng.lognormal(0, 0.3, (len(final), 1, 1, MEMORY))
    shortfall += 0.3 * usual * rng.standard_normal(recent.shape)
    is_mistake = rng.random(recent.shape) < log_uniform(rng, (0.003, 0.03), panel)
    shortfall += np.where(is_mistake, rng.normal(0.1, 1.2, recent.shape), 0)
    shared = (len(final), 1, 1, MEMORY)  # now and then, a snapshot is taken too soon
    shortfall += np.where(rng.random(shared) < 0.015, rng.exponential(0.25, shared), 0)
    remaining = rng.uniform(0.15, 0.55, panel) ** np.arange(AGES)[:, None]
    early = recent * np.exp(-shortfall * remaining)
    is_whole = ~(final > np.floor(final))[:, :, None].any(-1, keepdims=True)
    early = np.where(is_whole, np.floor(early + rng.random(recent.shape)), early).astype(np.float32)

    values = final.copy()
    for age in range(AGES):
        values[..., -1 - age] = early[:, :, age, -1 - age]
    snapshots = np.where(rng.random(panel) < 0.35, 0, rng.integers(1, 2 * MEMORY, panel))
    weeks_ago = np.arange(MEMORY)[::-1] - np.arange(AGES)[:, None]  # when a snapshot showed it
    return values, np.where((weeks_ago > 0) & (weeks_ago <= snapshots), early, np.nan)
