"""Constant rates, by least squares on three stacked running totals, as was done in March 2020."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.observed import Observed

RATES = ("alpha", "beta", "gamma")
UPPER_BOUNDS = np.array([1.0, 5.0, 0.25])
_STARTS = np.array([[0.01, 0.2, 0.1], [0.005, 0.5, 0.05]])


@dataclass(frozen=True)
class ConstantRates:
    """Daily rates of death (alpha), infection (beta) and recovery (gamma), and the first counts."""

    rates: dict[str, float]
    first: tuple[float, float, float]  # the infected, the recovered and the dead
    population: float
    unidentified: list[str]

    def course(self, days: int) -> dict[str, Floats]:
        """Confirmed cases, deaths and the infected, from the first day on."""
        rates = np.array([self.rates[name] for name in RATES])
        infected, recovered, dead = _solve(rates, self.first, self.population, days)[:, :, 0].T
        return {"cases": infected + recovered, "deaths": dead, "infected": infected}


def _solve(rates: Floats, first: tuple[float, ...], population: float, days: int) -> Floats:
    """I, R and D on each day, each followed by its derivatives with respect to the three rates.

    Finite differences stop short of the optimum here, because alpha barely moves the loss.
    """
    alpha, beta, gamma = rates
    by_rate = np.array([[0, -1, 0, -1], [0, 0, 0, 1], [0, 1, 0, 0]], float)
    removal = np.array([[-alpha - gamma], [gamma], [alpha]])

    def slopes(flat: Floats, _: float) -> Floats:
        state = flat.reshape(3, 4)
        infected, ever = state[0, 0], state.sum(axis=0)
        susceptible = 1 - ever[0] / population
        change = removal * state[0] + by_rate * infected
        change[0] += beta * susceptible * state[0]
        change[0, 1:] -= beta * infected * ever[1:] / population
        change[0, 2] += susceptible * infected
        return change.ravel()

    start = np.zeros((3, 4))
    start[:, 0] = first
    return scipy.integrate.odeint(
        slopes, start.ravel(), np.arange(days), rtol=1e-8, atol=1e-6
    ).reshape(-1, 3, 4)


def fit_squares(observed: Observed, fixed: Mapping[str, float]) -> ConstantRates:
    """Fit confirmed = I + R, deaths = D and S = N - confirmed - deaths."""
    population, total = observed.population, observed.filled.to_numpy()
    known = observed.total.notna().all(axis=1).to_numpy()
    if observed.step > 1:  # the two series may be reported on different days
        known = observed.total["cases"].notna().to_numpy()
    if not observed.has_both:
        fixed = {**fixed, "alpha": 0.0}
    confirmed, dead = total[0]
    infected = confirmed
    if start := observed.midway_start:
        infected = start.infected(fixed.get("gamma", observed.settings.usual_gamma))
    first = (infected, confirmed - infected, dead)
    free = np.array([name not in fixed for name in RATES])
    rates = np.array([fixed.get(name, np.nan) for name in RATES])
    last: dict[bytes, Floats] = {}

    def stacked(values: Floats) -> Floats:
        """The residuals in the first column, and their derivatives in the others."""
        if values.tobytes() not in last:
            rates[free] = values
            state = _solve(rates, first, population, len(total))[known]
            cases, deaths = state[:, 0] + state[:, 1], state[:, 2].copy()
            cases[:, 0] -= total[known, 0]
            deaths[:, 0] -= total[known, 1]
            last.clear()
            last[values.tobytes()] = np.vstack([cases, deaths, -cases - deaths])
        return last[values.tobytes()]

    unidentified = []
    if free.any():
        fits = (
            scipy.optimize.least_squares(
                lambda values: stacked(values)[:, 0],
                start[free],
                lambda values: stacked(values)[:, 1:][:, free],
                bounds=(0, UPPER_BOUNDS[free]),
                x_scale=_STARTS[0, free],
                ftol=1e-10,
                max_nfev=40,
            )
            for start in _STARTS
        )
        best = min(fits, key=lambda fit: fit.cost)
        rates[free] = best.x
        variance = np.diag(np.linalg.pinv(best.jac.T @ best.jac)) * np.mean(best.fun**2)
        is_unidentified = (np.sqrt(np.abs(variance)) > best.x / 2) | (
            best.x > 0.999 * UPPER_BOUNDS[free]
        )
        unidentified = np.array(RATES)[free][is_unidentified].tolist()
    return ConstantRates(
        dict(zip(RATES, rates.tolist(), strict=True)), first, population, unidentified
    )
