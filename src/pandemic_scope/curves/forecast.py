"""Run a fitted SIRD model past its last day."""

import numpy as np
from scipy.special import exprel

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.likelihood import Flow, Posterior
from pandemic_scope.forecasting.history import WEEK


def forecast_paths(
    posterior: Posterior, days: int, rng: np.random.Generator | None
) -> dict[str, Floats]:
    """Draws of the running totals and the infected on the coming days, by the model's own names.

    With ``rng`` this is a forecast: the counts are random, the rates drift, and growth or decline
    fades. Without, it is a projection at the last day's rates.
    """
    observed, gamma = posterior.observed, posterior.gamma
    settings, n = observed.settings, len(gamma)
    infected = posterior.infected[:, -1]
    cases, deaths = (np.full(n, total) for total in observed.filled.iloc[-1])
    log_beta = np.log(np.maximum(posterior.infections.per_infected[:, -1], 1e-12))
    log_alpha = np.log(np.maximum(posterior.deaths.per_infected[:, -1], 1e-12))
    steady = np.log((gamma + np.exp(log_alpha)) / max(posterior.susceptible[-1], 0.05))
    course = np.empty((3, n, days))
    for day in range(days):
        susceptible = np.maximum(observed.population - cases - deaths, 0)
        if rng is not None:
            log_beta = steady + (log_beta - steady) * np.exp(-1 / settings.settling_days)
            log_beta += settings.drift * posterior.infections.daily_sd * rng.standard_normal(n)
            log_alpha += settings.drift * posterior.deaths.daily_sd * rng.standard_normal(n)
        infections = np.exp(log_beta) * infected * susceptible / observed.population
        died = np.exp(log_alpha) * infected
        if rng is not None:
            infections = _reported(infections, posterior.infections, day, rng)
            died = _reported(died, posterior.deaths, day, rng)
        infections = np.minimum(infections, susceptible)
        died = np.minimum(died, infected + infections)
        infected = np.maximum(infected * np.exp(-gamma) + (infections - died) * exprel(-gamma), 0)
        cases = cases + infections - died
        deaths = deaths + died
        course[:, :, day] = cases, deaths, infected
    return dict(zip(("cases", "deaths", "infected"), course, strict=True))


def _reported(mean: Floats, flow: Flow, day: int, rng: np.random.Generator) -> Floats:
    """Negative binomial counts."""
    scale = mean * flow.weekdays[:, day % WEEK] * flow.dispersion
    return rng.poisson(np.minimum(rng.gamma(1 / flow.dispersion, scale), 1e15)).astype(float)
