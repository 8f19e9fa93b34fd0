"""Simulated surveillance: epidemics, as they would finally be counted week by week."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pandemic_scope.core.arrays import Floats
from pandemic_scope.weekly.panels import CHRISTMAS, DISEASES, YEAR_DAYS, Panels, bell, days_after
from pandemic_scope.weekly.waves import (
    PATTERNS,
    log_uniform,
    red_noise,
    seasonal_waves,
    sirs,
    trends,
)

WEEKS = 270
# The share of worlds that each source of waves makes.
SOURCES = {
    "influenza": 0.22,
    "ili": 0.14,
    "covid": 0.26,
    "rsv": 0.12,
    "unknown": 0.08,
    "sirs": 0.1,
    "trends": 0.08,
}
_SOUTHERN_SHARE = 0.1
# How far the Christmas school holidays set a wave back, in logs. Children drive influenza most.
_SCHOOL_EFFECT = {"influenza": (0.1, 0.5), "ili": (0.05, 0.35), "covid": (0.0, 0.08)}
# How far gatherings raise admissions at the New Year, in logs. COVID-19's are mostly of the old.
_GATHERING_EFFECT = {"covid": (0.2, 0.55)}


def simulate(rng: Generator, source: str, worlds: int, places: int) -> Panels:
    """``worlds`` panels of WEEKS weeks, whose waves come from one of the SOURCES."""
    world = (worlds, 1, 1)
    day = rng.uniform(0, YEAR_DAYS, world) + 7 * np.arange(WEEKS)
    season = day + np.where(rng.random(world) < _SOUTHERN_SHARE, YEAR_DAYS / 2, 0)
    if source == "sirs":
        log_incidence = sirs(rng, season, places)
    elif source == "trends":
        log_incidence = trends(rng, worlds, places, WEEKS)
    else:
        log_incidence = seasonal_waves(rng, PATTERNS[source], season, places)
    name = source if source in DISEASES else "unknown"
    disease = np.full(worlds, DISEASES.index(name))
    # Visits to a doctor fall when surgeries close. Admissions rise after families gather.
    is_visits = rng.random(world) < (0.8 if source == "ili" else 0.1)
    disturbed = log_incidence + _reporters(rng, log_incidence.shape)
    keeps_holidays = rng.random(world) < (0.5 if name == "unknown" else 1)
    disturbed += np.where(keeps_holidays, _holidays(rng, source, day, places, is_visits), 0)
    values = _counted(rng, np.exp(disturbed), is_visits)
    # Some series come from a model or a smoother, and have next to no noise.
    is_smooth = rng.random(world) < (0.3 if source == "trends" else 0.03)
    smooth = np.exp(log_incidence) * log_uniform(rng, (100, 10_000), (worlds, places, 1))
    values = np.where(is_smooth, smooth.round(), values)
    return Panels(values.astype(np.float32), day[:, 0, -1] % YEAR_DAYS, disease)


def _holidays(
    rng: Generator, source: str, day: Floats, places: int, is_visits: NDArray[np.bool]
) -> Floats:
    world, place = (len(day), 1, 1), (len(day), places, 1)
    since = days_after(day - 3, CHRISTMAS)  # from the middle of the week
    strength = np.exp(0.35 * red_noise(rng, day.shape, 0.97))
    gathering = rng.uniform(*_GATHERING_EFFECT.get(source, (0.05, 0.45)), world)
    gathering = gathering * rng.lognormal(0, 0.3, place)
    gathering = gathering * np.exp(
        -np.abs(since - rng.normal(4, 2.5, world)) / rng.uniform(7, 14, world)
    )
    closed = rng.uniform(0.1, 0.6, world) * rng.normal(1, 0.8, place) * bell(since - 2, 5)
    # Closed schools slow transmission, and the epidemic takes weeks to make that up.
    schools = rng.uniform(*_SCHOOL_EFFECT.get(source, (0.0, 0.3)), world)
    schools = schools * bell(since - 19, np.where(since < 19, 8, rng.uniform(10, 25, world)))
    # Each place has a few holidays of its own, in the same weeks of every year.
    year = (len(day), places, 52)
    other = np.where(rng.random(year) < 0.08, rng.exponential(0.12, year), 0)
    other = other[..., np.arange(WEEKS) % 52]
    return strength * (np.where(is_visits, -closed - other, gathering) - schools)


def _reporters(rng: Generator, shape: tuple[int, ...]) -> Floats:
    """Changes in who reports: steps in one place or in all, and months of voluntary reporting."""
    worlds, places, weeks = shape
    world, week = (worlds, 1, 1), np.arange(weeks)
    steps = np.where(rng.random(shape) < 0.004, rng.normal(0, 0.4, shape), 0)
    shared = (worlds, 1, weeks)
    steps += np.where(rng.random(shared) < 0.002, rng.normal(0, 0.3, shared), 0)
    start = rng.uniform(0, 5 * weeks, world)  # past the last week, in most worlds
    is_paused = (week > start) & (week < start + rng.uniform(8, 30, world))
    trend = rng.normal(0, 0.003, world) * (week - weeks / 2)
    return steps.cumsum(-1) + trend - is_paused * rng.exponential(1.0, (worlds, places, 1))


def _counted(rng: Generator, incidence: Floats, is_visits: NDArray[np.bool]) -> Floats:
    worlds, places, weeks = shape = incidence.shape
    world, place = (worlds, 1, 1), (worlds, places, 1)
    size = log_uniform(rng, (30, 2500), world) * log_uniform(rng, (0.3, 3), world)
    size = size * rng.lognormal(0, rng.uniform(0.6, 1.3, world), place)
    noise = log_uniform(rng, (0.025, 0.12), world) * np.where(is_visits, 1.5, 1)
    noise = np.minimum(noise * rng.lognormal(0, np.where(is_visits, 0.6, 0.35), place), 0.5)
    shocks = rng.standard_t(5, shape).clip(-6, 6)
    shocks += rng.uniform(0.1, 0.6, world) * rng.standard_normal((worlds, 1, weeks))
    is_mistake = rng.random(shape) < log_uniform(rng, (0.0005, 0.01), world)
    mistakes = np.where(is_mistake, rng.normal(-0.2, 1.0, shape), 0)
    mean = size * incidence * np.exp(noise * shocks + mistakes)
    clustering = log_uniform(rng, (0.05, 1.5), world)  # variance beyond Poisson's, as a multiple
    counts = rng.poisson(rng.gamma(mean / clustering, clustering)).astype(float)

    has_total = (rng.random(worlds) < 0.3) & (places > 2)
    counts[has_total, 0] = counts[has_total, 1:].sum(1)
    is_rate = rng.random(world) < np.where(is_visits, 0.8, 0.15)
    return counts * np.where(is_rate, rng.lognormal(-1, 1, place), 1)
