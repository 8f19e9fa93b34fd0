"""One pandemic, in whole people: SEIR in every country, importation, responses, and delayed
deaths.
"""

from collections import namedtuple
from typing import Any

import numba
import numpy as np

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.outbreak.simulation.settings import Priors, Scatter

# Numba takes named tuples, and not settings.
Drawn = namedtuple("Drawn", list(Priors.model_fields))  # type: ignore[misc]
Differences = namedtuple("Differences", list(Scatter.model_fields))  # type: ignore[misc]

_WEEK = 7
_MANY = 40.0  # expected events, above which their own chance no longer matters
_ALARMING_FATALITY = 0.002  # milder diseases draw fewer responses
_FEAR = 1e-5  # deaths a day per head at which a responding country halves its contacts
_DRIFT_DAYS = 40.0
_NEVER = 1e9


@numba.njit(cache=True, nogil=True, inline="always")
def binomial(count: float, chance: float) -> float:
    """A binomial draw where it matters, and the mean rounded at random where it does not."""
    if count <= 0:
        return 0.0
    if count * chance > _MANY:
        return np.floor(count * chance + np.random.random())
    if count > 8:
        return (
            float(np.random.binomial(int(count), chance))
            if chance > 0.05
            else min(float(np.random.poisson(count * chance)), count)
        )
    taken = 0.0
    for _ in range(int(count)):
        taken += np.random.random() < chance
    return taken


@numba.njit(cache=True, nogil=True)
def simulate_pandemic(
    drawn: Any,
    scatter: Any,
    origin: int,
    people: Floats,
    links: tuple[Ints, Ints, Floats],
    days: int,
) -> tuple[Floats, Floats, Floats]:
    """Countries by days of symptom onsets and of the deaths that will be reported; and response
    days.

    ``links`` is the matrix of daily travellers per head, as compressed rows.
    """
    first_link, destination, per_head = links
    n = len(people)
    onsets, deaths = np.zeros((n, days)), np.zeros((n, days))
    z = np.random.standard_normal((8, n))
    r0 = drawn.r0 * np.exp(scatter.r0 * z[0])
    fatal = np.minimum(drawn.fatality * np.exp(scatter.fatality * z[1]), 0.9)
    counted = fatal * np.minimum(drawn.death_share * np.exp(scatter.reporting / 2 * z[2]), 1)
    trigger = (
        drawn.response_cases
        * np.sqrt(people / 1e7)
        * np.exp(scatter.response_cases * z[3])
        / drawn.case_share
    )
    held_r = np.minimum(drawn.response_r * np.exp(scatter.response_r * z[4]), r0)
    relaxed_r = np.minimum(drawn.relaxed_r * np.exp(scatter.response_r / 2 * z[5]), r0)
    openness, lag = np.exp(scatter.imports * z[6]), drawn.alarm_days * np.exp(0.4 * z[7])
    responds = np.random.random(n) < drawn.response_chance * min(
        np.sqrt(drawn.fatality / _ALARMING_FATALITY), 1
    )

    susceptible, ever = np.floor(people), np.zeros(n)
    exposed, infectious, ill, dying = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    exposed[origin] = min(np.round(drawn.first_cases), susceptible[origin])
    susceptible[origin] -= exposed[origin]
    response, wander, recent_deaths = np.full(n, _NEVER), np.ones(n), np.zeros(n)
    travel, arriving, deadlier = np.ones(n), np.zeros(n), np.ones(n)
    alarm, world_deaths = _NEVER, 0.0

    for day in range(days):
        if day % _WEEK == 0:
            keep = np.exp(-_WEEK / _DRIFT_DAYS)
            wander = wander**keep * np.exp(
                drawn.drift * np.sqrt(_WEEK) * np.random.standard_normal(n)
            )
            deadlier = deadlier**keep * np.exp(scatter.weekly_deaths * np.random.standard_normal(n))
        arriving[:] = 0
        for c in range(n):
            if exposed[c] > 0:
                for link in range(first_link[c], first_link[c + 1]):
                    arriving[destination[link]] += exposed[c] * travel[c] * per_head[link]
        is_alive = False
        for c in range(n):
            if (
                responds[c]
                and response[c] == _NEVER
                and (ever[c] > trigger[c] or day > alarm + lag[c])
            ):
                response[c] = day + 7 * np.random.random()
            since, r = day - response[c], r0[c]
            if since > 0:
                progress = min(since / drawn.ramp_days, 1.0)
                relaxing = since / (since + drawn.relax_days)
                r += progress * (
                    (held_r[c] + relaxing**2 * (relaxed_r[c] - held_r[c]))
                    / (1 + recent_deaths[c] / people[c] / _FEAR)
                    - r
                )
                travel[c] = 1 + progress * (drawn.travel_share - 1)
            mean = arriving[c] * travel[c] * openness[c]
            if infectious[c] > 0:
                caused = r * wander[c] * infectious[c] / drawn.infectious_days
                shape = drawn.offspring_k * infectious[c] / drawn.infectious_days
                mean += caused * (np.random.gamma(shape, 1 / shape) if shape < 200 else 1.0)
            elif mean == 0 and exposed[c] + ill[c] + dying[c] == 0:
                continue
            infected = binomial(susceptible[c], min(mean / max(people[c], 1.0), 1.0))
            onset = binomial(exposed[c], 1 / drawn.latent_days)
            removed = binomial(infectious[c], 1 / drawn.infectious_days)
            worse = binomial(ill[c], 2 / drawn.death_days)
            died = binomial(dying[c], 2 / drawn.death_days)
            susceptible[c] -= infected
            exposed[c] += infected - onset
            infectious[c] += onset - removed
            ill[c] += binomial(onset, min(counted[c] * deadlier[c], 0.9)) - worse
            dying[c] += worse - died
            ever[c] += onset
            recent_deaths[c] += (died - recent_deaths[c]) / _WEEK
            onsets[c, day], deaths[c, day] = onset, died
            world_deaths += died
            is_alive = is_alive or exposed[c] + infectious[c] + ill[c] + dying[c] > 0
        if alarm == _NEVER and world_deaths >= drawn.alarm_deaths:
            alarm = day
        if not is_alive:
            break
    return onsets, deaths, response
