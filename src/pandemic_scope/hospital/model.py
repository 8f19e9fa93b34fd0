"""The seven states: susceptible, exposed, infectious, recovered, ward, intensive care, dead.

Functions take a batch, one member a row, and give a course of shape (members, days, COLUMNS):
the states at the end of each day, then that day's onsets (E to I), admissions and deaths.
"""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.engine import usable_cores

S, E, I, R, H, C, F, ONSETS, ADMISSIONS, DEATHS = range(10)  # noqa: E741
STATES, COLUMNS = 7, 10
# By the paper's symbols: E to I, I to R, I to H, H to R, H to C, C to F, and C to R.
RATES = ("sigma", "gamma", "hp", "hcr", "pc", "pd", "pcr")
_BLOCK = 125


@numba.njit(cache=True, nogil=True, inline="always")
def _slopes(x: Floats, beta: float, rates: Floats, people: float, out: Floats) -> None:
    sigma, gamma, hp, hcr = rates[0], rates[1], rates[2], rates[3]
    pc, pd, pcr = rates[4], rates[5], rates[6]
    infections = min(beta * x[I] / people, 1.0) * x[S]
    out[ONSETS], out[ADMISSIONS], out[DEATHS] = sigma * x[E], hp * x[I], pd * x[C]
    out[S] = -infections
    out[E] = infections - out[ONSETS]
    out[I] = out[ONSETS] - gamma * x[I] - out[ADMISSIONS]
    out[R] = gamma * x[I] + hcr * x[H] + pcr * x[C]
    out[H] = out[ADMISSIONS] - (hcr + pc) * x[H]
    out[C] = pc * x[H] - pcr * x[C] - out[DEATHS]
    out[F] = out[DEATHS]


@numba.njit(cache=True, nogil=True)
def solve(start: Floats, beta: Floats, rates: Floats, daily_step: bool) -> Floats:
    """The ODE, by Runge-Kutta; or, with ``daily_step``, the multinomial model without chance."""
    course = np.empty((*beta.shape, COLUMNS))
    x, probe = np.empty(COLUMNS), np.empty(COLUMNS)
    k = np.empty((4, COLUMNS))
    for member in range(len(beta)):
        x[:STATES] = start[member]
        people = start[member].sum()
        for day in range(beta.shape[1]):
            x[STATES:] = 0.0
            _slopes(x, beta[member, day], rates[member], people, k[0])
            for stage in range(1, 1 if daily_step else 4):
                for column in range(STATES):
                    probe[column] = x[column] + k[stage - 1, column] * (1.0 if stage == 3 else 0.5)
                _slopes(probe, beta[member, day], rates[member], people, k[stage])
            for c in range(COLUMNS):
                x[c] += k[0, c] if daily_step else (k[0, c] + 2 * (k[1, c] + k[2, c]) + k[3, c]) / 6
                course[member, day, c] = x[c]
    return course


@numba.njit(cache=True, nogil=True, inline="always")
def _exits(count: int, first: float, second: float, rng: np.random.Generator) -> tuple[int, int]:
    """A multinomial draw: how many take each of two exits."""
    if count == 0 or first + second <= 0:
        return 0, 0
    taken = rng.binomial(count, min(first, 1.0))
    if second <= 0 or taken == count:
        return taken, 0
    return taken, rng.binomial(count - taken, min(second / (1 - first), 1.0))


@numba.njit(cache=True, nogil=True)
def _sample(
    start: Floats, beta: Floats, rates: Floats, steps: int, rng: np.random.Generator, course: Floats
) -> None:
    for member in range(len(beta)):
        x = start[member].astype(np.int64)
        people = start[member].sum()
        sigma, gamma, hp, hcr, pc, pd, pcr = rates[member] / steps
        for day in range(beta.shape[1]):
            today = course[member, day]
            for _ in range(steps):
                force = min(beta[member, day] * x[I] / people, 1.0)
                infected, _ = _exits(x[S], force / steps, 0.0, rng)
                onsets, _ = _exits(x[E], sigma, 0.0, rng)
                admitted, recovered = _exits(x[I], hp, gamma, rng)
                worsened, discharged = _exits(x[H], pc, hcr, rng)
                died, saved = _exits(x[C], pd, pcr, rng)
                x[S] -= infected
                x[E] += infected - onsets
                x[I] += onsets - admitted - recovered
                x[H] += admitted - worsened - discharged
                x[C] += worsened - died - saved
                x[R] += recovered + discharged + saved
                x[F] += died
                today[ONSETS] += onsets
                today[ADMISSIONS] += admitted
                today[DEATHS] += died
            for state in range(STATES):
                today[state] = x[state]


def sample_paths(
    start: Floats, beta: Floats, rates: Floats, rng: np.random.Generator, steps: int = 1
) -> Floats:
    """Each state's exits are a multinomial draw, ``steps`` times a day, from whole people.

    Blocks of paths run in threads, each on its own stream, so the number of cores changes nothing.
    """
    course = np.zeros((*beta.shape, COLUMNS))
    inputs = [np.array(values, float, order="C") for values in (start, beta, rates)]
    blocks = [slice(first, first + _BLOCK) for first in range(0, len(beta), _BLOCK)]

    def run(block: slice, stream: np.random.Generator) -> None:
        _sample(*(values[block] for values in inputs), steps, stream, course[block])

    with ThreadPoolExecutor(usable_cores()) as pool:
        list(pool.map(run, blocks, rng.spawn(len(blocks))))
    return course


def whole_people(states: Floats, rng: np.random.Generator) -> Floats:
    """Round at random, so that means are kept, and let S take up the difference."""
    whole = np.floor(states + rng.random(states.shape))
    whole[:, S] = np.maximum(np.round(states.sum(axis=1)) - whole[:, 1:].sum(axis=1), 0)
    return whole
