"""The true course of simulated epidemics, before anyone counts them.

Each function gives the log of weekly incidence, [world, place, week], on an arbitrary scale.
``day`` is [world, 1, week]: days since a 1 January, shifted by half a year south of the equator.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pandemic_scope.core.arrays import Floats
from pandemic_scope.weekly.panels import YEAR_DAYS

Range = tuple[float, float]


@dataclass(frozen=True)
class Wave:
    """A wave that may come each year. A world draws its own habits from the ranges."""

    peak_day: Range  # the usual day of the peak, from 1 January
    peak_sd: float  # in days, between years
    rise: Range  # growth a week, well before the peak
    fall: Range  # decline a week, well after it
    height: Range = (1.0, 1.0)
    height_sd: float = 0.45  # of its log, between years
    chance: float = 1.0


@dataclass(frozen=True)
class Pattern:
    """A disease's year: waves, on a background that is higher in winter."""

    waves: tuple[Wave, ...]
    background: Range  # as a share of a usual peak
    winter_excess: Range  # the amplitude of the background's log
    drift: Range  # the size of unexplained changes in growth, a week


_INFLUENZA_WAVES = (
    Wave((5, 35), 26, (0.28, 0.6), (0.22, 0.5)),
    Wave((45, 80), 22, (0.2, 0.5), (0.2, 0.45), (0.15, 0.5), 0.7, chance=0.7),
)
PATTERNS = {
    "influenza": Pattern(_INFLUENZA_WAVES, (0.004, 0.05), (0.2, 1.0), (0.025, 0.075)),
    "ili": Pattern(
        (*_INFLUENZA_WAVES, Wave((265, 295), 10, (0.25, 0.6), (0.05, 0.2), (0.04, 0.25), 0.3)),
        background=(0.03, 0.3),
        winter_excess=(0.3, 1.0),
        drift=(0.02, 0.06),
    ),
    "covid": Pattern(
        (
            Wave((-5, 20), 16, (0.12, 0.35), (0.08, 0.25), chance=0.95),
            Wave((205, 255), 20, (0.14, 0.35), (0.13, 0.35), (0.5, 1.2), chance=0.9),
            Wave((0, 365), 90, (0.12, 0.45), (0.1, 0.3), (0.3, 1.0), 0.6, chance=0.2),
        ),
        background=(0.04, 0.35),
        winter_excess=(0.0, 0.3),
        drift=(0.012, 0.045),
    ),
    "rsv": Pattern(
        (Wave((-25, 35), 18, (0.17, 0.4), (0.14, 0.33), height_sd=0.3),),
        background=(0.004, 0.05),
        winter_excess=(0.1, 0.8),
        drift=(0.015, 0.05),
    ),
    "unknown": Pattern(
        (
            Wave((0, 365), 30, (0.08, 0.6), (0.07, 0.45)),
            Wave((0, 365), 70, (0.08, 0.6), (0.07, 0.45), (0.1, 1.0), 0.7, chance=0.5),
        ),
        background=(0.01, 3.0),
        winter_excess=(0.0, 0.3),
        drift=(0.005, 0.07),
    ),
}


def log_uniform(rng: Generator, limits: Range, shape: tuple[int, ...]) -> Floats:
    low, high = np.log(limits)
    return np.exp(rng.uniform(low, high, shape))


def red_noise(rng: Generator, shape: tuple[int, ...], memory: Floats | float) -> Floats:
    """An AR(1) process along the last axis, with a variance of 1."""
    shocks = rng.standard_normal(shape)
    shocks[..., 1:] *= np.sqrt(1 - np.square(memory))
    return _accumulate(shocks, memory)


def _accumulate(steps: Floats, memory: Floats | float) -> Floats:
    total = steps.copy()
    for week in range(1, steps.shape[-1]):
        total[..., week : week + 1] += memory * total[..., week - 1 : week]
    return total


def seasonal_waves(rng: Generator, pattern: Pattern, day: Floats, places: int) -> Floats:
    """Waves with exponential flanks, as an SIR epidemic has, that reach each place in its time."""
    world, place = (len(day), 1, 1), (len(day), places, 1)
    winter = np.cos(2 * np.pi * (day - rng.normal(10, 20, world)) / YEAR_DAYS)
    background = log_uniform(rng, pattern.background, world) * rng.lognormal(0, 0.45, place)
    incidence = background * np.exp(rng.uniform(*pattern.winter_excess, world) * winter)
    asynchrony = rng.uniform(5, 18, world)
    for wave in pattern.waves:
        usual_day = rng.uniform(*wave.peak_day, world) + asynchrony * rng.normal(0, 0.6, place)
        height = log_uniform(rng, wave.height, world)
        rise, fall = log_uniform(rng, wave.rise, world), log_uniform(rng, wave.fall, world)
        for year in range(-1, int(day.max() / YEAR_DAYS) + 2):
            peak = year * YEAR_DAYS + usual_day + rng.normal(0, wave.peak_sd, world)
            peak = peak + asynchrony * rng.normal(0, 0.8, place)
            size = height * rng.lognormal(0, wave.height_sd, world) * rng.lognormal(0, 0.3, place)
            size = np.where(rng.random(world) < wave.chance, size, 0)
            speed = rng.lognormal(0, 0.17, world) * rng.lognormal(0, 0.15, place)
            shape = _wave_shape(
                (day - peak) / 7,
                rise * speed,
                fall * speed * rng.lognormal(0, 0.15, world),
                log_uniform(rng, (0.6, 2.0), world),
            )
            incidence = incidence + size * shape
    return np.log(incidence) + _drift(rng, log_uniform(rng, pattern.drift, world), incidence.shape)


def _wave_shape(weeks: Floats, rise: Floats, fall: Floats, sharpness: Floats) -> Floats:
    """A hyperbola on the log scale, with its top of 1 at week 0."""
    mean, tilt = (rise + fall) / 2, (rise - fall) / 2
    rounding = 1 / (mean * sharpness)
    top = np.sqrt(rise * fall)
    weeks = weeks + rounding * tilt / top
    return np.exp(tilt * weeks - mean * np.sqrt(weeks**2 + rounding**2) + rounding * top)


def _drift(rng: Generator, size: Floats, shape: tuple[int, ...]) -> Floats:
    """Weather and behaviour: changes in growth, shared or local, whose effect fades slowly."""
    world = (shape[0], 1, 1)
    memory = rng.uniform(0.3, 0.8, world)
    shared = red_noise(rng, (shape[0], 1, shape[2]), memory)
    shared *= np.exp(0.4 * red_noise(rng, shared.shape, 0.9))  # calm months, and unsettled ones
    local = red_noise(rng, shape, 0.8 * memory) * rng.uniform(0.7, 1.6, world)
    return _accumulate(size * (shared + local), rng.uniform(0.8, 0.95, world))


def trends(rng: Generator, worlds: int, places: int, weeks: int) -> Floats:
    """Spells of steady growth or decline that keep to no season, as in an emerging outbreak."""
    speed = log_uniform(rng, (0.03, 0.35), (worlds,))
    turn_chance = 1 / rng.uniform(10, 30, worlds)
    level, growth, heading = np.zeros((worlds, weeks)), np.zeros(worlds), np.zeros(worlds)
    for week in range(1, weeks):
        now = level[:, week - 1]
        turns = (rng.random(worlds) < turn_chance) | (now * np.sign(heading) > 3.5)
        towards_middle = np.where(rng.normal(0, 1, worlds) > now, 1, -1)
        heading = np.where(turns, towards_middle * speed * rng.uniform(0.1, 1.6, worlds), heading)
        growth += 0.35 * (heading - growth)
        level[:, week] = now + growth
    shape = (worlds, places, weeks)
    drift = _drift(rng, log_uniform(rng, (0.001, 0.04), (worlds, 1, 1)), shape)
    # Each place follows the common course in some worlds, and another world's course in the rest.
    is_shared = rng.random((worlds, 1)) < 0.6
    course = np.where(is_shared, np.arange(worlds)[:, None], rng.integers(worlds, size=shape[:2]))
    return level[course] * rng.uniform(0.75, 1.1, (worlds, places, 1)) + drift - 1


def sirs(rng: Generator, day: Floats, places: int) -> Floats:
    """Coupled SIRS places, with seasonal forcing, waning immunity and new variants."""
    worlds, _, weeks = day.shape
    world, place = (worlds, 1, 1), (worlds, places, 1)
    r0 = log_uniform(rng, (1.15, 2.6), world) * rng.lognormal(0, 0.04, place)
    winter = np.cos(2 * np.pi * (day - rng.normal(0, 25, world)) / YEAR_DAYS)
    drift = red_noise(rng, (worlds, 1, weeks), 0.9) + red_noise(rng, (worlds, places, weeks), 0.8)
    reproduction = r0 * np.exp(
        rng.uniform(0, 0.3, world) * winter + rng.uniform(0.01, 0.05, world) * drift
    )
    recovery = 1 / rng.uniform(2.5, 8, (worlds, 1))
    waning = 1 / log_uniform(rng, (90, 1500), (worlds, 1))
    coupling = log_uniform(rng, (0.002, 0.1), (worlds, 1))
    is_variant = rng.random((worlds, 1, weeks)) < rng.uniform(0, 0.04, world)
    escape = np.where(is_variant, rng.uniform(0.005, 0.04, is_variant.shape), 0)
    escape = _accumulate(escape, 0.8) / 7  # a variant takes some weeks to replace the last one

    susceptible = np.minimum(rng.uniform(0.9, 1.2, (worlds, 1)) / r0[..., 0], 0.99)
    infectious = log_uniform(rng, (1e-4, 2e-3), (worlds, places))
    incidence = np.zeros((worlds, places, weeks))
    for week in range(weeks):
        for _ in range(7):
            met = (1 - coupling) * infectious + coupling * infectious.mean(1, keepdims=True) + 2e-6
            new = susceptible * -np.expm1(-reproduction[..., week] * recovery * met)
            immune = 1 - susceptible - infectious
            susceptible = susceptible - new + (waning + escape[..., week]) * immune
            infectious = infectious + new - recovery * infectious
            incidence[..., week] += new
    incidence /= np.quantile(incidence, 0.95, axis=(1, 2), keepdims=True)
    return np.log(incidence + log_uniform(rng, (0.003, 0.2), world))
