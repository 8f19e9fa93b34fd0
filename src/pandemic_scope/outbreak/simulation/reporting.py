"""What a country reports of its epidemic: some of the cases, late, and unevenly."""

from typing import Any

import numba
import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.outbreak.simulation.transmission import binomial, simulate_pandemic

_WEEK = 7
_TESTING_DAYS = 10.0  # over which testing grows, round the response
_SHARE_DRIFT = 0.06  # of the log share of cases found, a day


@numba.njit(cache=True, nogil=True)
def _reported(drawn: Any, scatter: Any, onsets: Floats, deaths: Floats, response: float) -> Floats:
    """Daily cases and deaths. Each waits in a backlog, and how much of it clears varies by day."""
    z = np.exp(scatter.reporting * np.random.standard_normal(3))
    share, dispersion = max(drawn.case_share * z[0], drawn.fatality), drawn.dispersion * z[1]
    weekdays = np.exp(drawn.weekday * z[2] * np.random.standard_normal(_WEEK))
    weekdays /= weekdays.mean()
    reports = np.zeros((2, len(onsets)))
    waiting_cases = waiting_deaths = found = dead = wander = 0.0
    noticed = response
    for day in range(len(onsets)):
        if dead > 0:
            noticed = min(noticed, day)
        testing = drawn.early_share + (1 - drawn.early_share) / (
            1 + np.exp(min((noticed - day) * 4 / _TESTING_DAYS, 50))
        )
        wander = 0.97 * wander + _SHARE_DRIFT * np.random.standard_normal()
        waiting_cases += binomial(onsets[day], min(share * testing * np.exp(wander), 1.0))
        waiting_deaths += deaths[day]
        effort = weekdays[day % _WEEK] * np.random.gamma(1 / dispersion, dispersion)
        cases = binomial(waiting_cases, min(effort / drawn.report_days, 1.0))
        died = binomial(waiting_deaths, min(effort / 2, 1.0))
        waiting_cases -= cases
        waiting_deaths -= died
        dead += died
        cases = max(cases, dead - found)  # whoever is reported dead is also reported as a case
        found += cases
        reports[0, day], reports[1, day] = cases, died
    return reports


@numba.njit(cache=True, nogil=True)
def run_scenario(
    seed: int,
    drawn: Any,
    scatter: Any,
    origin: int,
    people: Floats,
    links: Any,
    days: int,
    last_first_death: int,
    most: int,
) -> tuple[Any, Floats, float]:
    """Up to ``most`` countries that have a death in time, their reports, and the world's reported
    deaths.

    Numba's generator belongs to the thread, so seeding it here makes a scenario depend on nothing
    else.
    """
    np.random.seed(seed)
    onsets, deaths, response = simulate_pandemic(drawn, scatter, origin, people, links, days)
    chosen = np.random.permutation(np.flatnonzero(deaths[:, :last_first_death].sum(axis=1) > 0))[
        :most
    ]
    reports = np.zeros((len(chosen), 2, days))
    for row, country in enumerate(chosen):
        reports[row] = _reported(
            drawn, scatter, onsets[country], deaths[country], response[country]
        )
    return chosen, reports, deaths.sum()
