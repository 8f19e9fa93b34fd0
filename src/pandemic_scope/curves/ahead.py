"""Run a fitted SIRD model on past its last day."""

import numpy as np
from scipy.special import exprel

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.likelihood import Flow, Posterior
from pandemic_scope.curves.settings import FitSettings
from pandemic_scope.forecasting.history import WEEK


def carry_on(
    posterior: Posterior, days: int, settings: FitSettings, rng: np.random.Generator | None
) -> dict[str, Floats]:
    """Draws of the running totals and the infected on the coming days.

    With ``rng`` this is a forecast: the counts are random, the rates drift, and growth or decline
    fades. Without, it is a projection at the last day's rates.
    """
    flows, gamma = (posterior.infections, posterior.deaths), posterior.gamma
    infected, n = posterior.infected[:, -1], len(gamma)
    cases, deaths = (np.full(n, posterior.last[name]) for name in ("cases", "deaths"))
    rates = [np.log(np.maximum(flow.per_infected[:, -1], 1e-12)) for flow in flows]
    steady = np.log((gamma + np.exp(rates[1])) / max(posterior.susceptible[-1], 0.05))
    course = np.empty((3, n, days))
    for day in range(days):
        left = np.maximum(posterior.population - cases - deaths, 0)
        if rng is not None:
            rates[0] = steady + (rates[0] - steady) * np.exp(-1 / settings.settling_days)
            rates = [
                r + settings.drift * f.daily_sd * rng.standard_normal(n)
                for r, f in zip(rates, flows, strict=True)
            ]
        means = [
            np.exp(rates[0]) * infected * left / posterior.population,
            np.exp(rates[1]) * infected,
        ]
        if rng is not None:
            means = [
                _reported(mean, flow, day, rng) for mean, flow in zip(means, flows, strict=True)
            ]
        infections = np.minimum(means[0], left)
        died = np.minimum(means[1], infected + infections)
        infected = np.maximum(infected * np.exp(-gamma) + (infections - died) * exprel(-gamma), 0)
        cases, deaths = cases + infections - died, deaths + died
        course[:, :, day] = cases, deaths, infected
    return dict(zip(("cases", "deaths", "infected"), course, strict=True))


def _reported(mean: Floats, flow: Flow, day: int, rng: np.random.Generator) -> Floats:
    scale = mean * flow.weekdays[:, day % WEEK] * flow.dispersion
    return rng.poisson(np.minimum(rng.gamma(1 / flow.dispersion, scale), 1e15)).astype(float)
