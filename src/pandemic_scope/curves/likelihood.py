"""SIRD with drifting rates, by a count likelihood on each day's new cases and deaths.

Given the recovery rate gamma, the reports so far say how many are infected: confirmed cases less
the recovered. Each day's infections and deaths are then counts whose means are proportional to
that number, which makes two regressions. Their marginal likelihoods, on a grid, give gamma's
posterior.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import exprel

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.changing_rate import ChangingRate, fit_changing_rate
from pandemic_scope.curves.settings import FitSettings
from pandemic_scope.data.counts import Counts
from pandemic_scope.forecasting.history import WEEK

MIN_DAYS = 7
_GRID = 9
_REACH = 2.8  # prior standard deviations
_AT_THE_EDGE = 0.05
_Z95 = 1.645
_FLOWS = {"beta": "infections", "alpha": "deaths"}


@dataclass(frozen=True)
class Flow:
    """Draws of what turns the infected at dawn into a day's infections, or deaths."""

    per_infected: Floats  # draws by days
    weekdays: Floats  # draws by the next seven days
    dispersion: Floats
    daily_sd: Floats  # of the log rate's random walk


@dataclass(frozen=True)
class Posterior:
    """Draws along the first axis. Days run from the first fitted day to the last."""

    gamma: Floats
    infected: Floats  # at the start of each day, and at the end of the last
    infections: Flow
    deaths: Flow
    susceptible: Floats  # as a share, at the start of each day
    past_infected: Floats  # on every day of the counts, fitted or not, at the median gamma
    last: dict[str, float]  # the running totals
    population: float

    def growth(self) -> Floats:
        """The daily growth rate of the infected."""
        gamma = self.gamma[:, None]
        net = self.infections.per_infected * self.susceptible - self.deaths.per_infected
        return np.log(np.maximum(np.exp(-gamma) + net * exprel(-gamma), 1e-9))

    def rates(self) -> dict[str, Floats]:
        """The rates of the differential equations, which compound within the day."""
        compounding = exprel(self.growth())
        alpha, beta = (flow.per_infected / compounding for flow in (self.deaths, self.infections))
        gamma = np.broadcast_to(self.gamma[:, None], beta.shape)
        reproduction = beta * self.susceptible / (alpha + gamma)
        return {"alpha": alpha, "beta": beta, "gamma": gamma, "reproduction_number": reproduction}

    def is_gamma_loose(self, settings: FitSettings) -> bool:
        """Whether the counts fail to halve the spread of gamma's prior."""
        return bool(np.log(self.gamma).std() >= _gamma_prior(settings)[1] / 2)

    def holding(self, fixed: Mapping[str, float]) -> "Posterior":
        """The same with alpha or beta set. Each one's compounding depends on the other."""
        held = self
        flows = {flow: fixed[rate] for rate, flow in _FLOWS.items() if rate in fixed}
        for _ in range(12 if flows else 0):
            compounding = exprel(held.growth())
            for flow, value in flows.items():
                constant = replace(
                    getattr(held, flow), per_infected=value * compounding, daily_sd=0 * self.gamma
                )
                held = replace(held, **{flow: constant})
        return held


def _gamma_prior(settings: FitSettings) -> tuple[float, float]:
    """The mean and standard deviation of log gamma."""
    low, high = np.log(settings.recovery_rate_prior)
    return (low + high) / 2, (high - low) / (2 * _Z95)


def _infected(confirmed: Floats, gamma: float) -> Floats:
    """Confirmed cases less the recovered, with none recovered on the first day."""
    arrivals = np.diff(confirmed, prepend=0.0)
    arrivals[1:] *= exprel(-gamma)
    stay = math.exp(-gamma)
    return np.maximum(
        list(itertools.accumulate(arrivals.tolist(), lambda old, new: stay * old + new)), 0
    )


def _compounding(infected: Floats) -> Floats:
    """The coming day's mean number infected over dawn's, if the past week's growth goes on."""
    days, logs = np.arange(len(infected)), np.log(infected + 1)
    span = np.clip(days, 1, WEEK)
    growth = (logs - logs[np.maximum(days - span, 0)]) / span
    growth[0] = growth[1]  # the first day has no past
    return exprel(growth.clip(-0.5, 0.5))


def fit_likelihood(
    counts: Counts,
    population: float,
    settings: FitSettings,
    rng: np.random.Generator,
    fixed: Mapping[str, float] | None = None,
) -> Posterior:
    """Fit from the day after ``start_cases`` is reached, within the last ``window_days``."""
    fixed = fixed or {}
    total = counts.total[["cases", "deaths"]].interpolate().fillna(0)
    confirmed, new = total["cases"].to_numpy(), counts.new[["cases", "deaths"]].to_numpy()
    days = len(confirmed)
    first = int(np.argmax(confirmed >= min(settings.start_cases, confirmed.max()))) + 1
    first = max(min(first, days - MIN_DAYS), days - (settings.window_days or days), 1)
    susceptible = np.maximum(1 - total.sum(axis=1).to_numpy() / population, 1e-9)
    susceptible = susceptible[first - 1 : -1]
    # A downward revision takes away cases of long ago, and not people who are infected today.
    is_revision = np.diff(total.sum(axis=1), prepend=0) < 0
    confirmed = np.where(is_revision, 0, np.diff(confirmed, prepend=0.0)).cumsum()

    observed = {"beta": new[first:].sum(axis=1), "alpha": new[first:, 1]}

    @cache
    def regression(rate: str, gamma: float) -> ChangingRate:
        infected = _infected(confirmed, gamma)
        exposure = (infected * _compounding(infected))[first - 1 : -1]
        if rate in fixed:  # with no rate to estimate, the day's own count may say how I grew
            exposure = (infected[first - 1 : -1] + infected[first:]) / 2
        exposure = exposure * (susceptible if rate == "beta" else 1)
        return fit_changing_rate(observed[rate], exposure, settings.knot_days, fixed.get(rate))

    def evidence(gamma: float) -> float:
        return sum(regression(rate, gamma).evidence for rate in _FLOWS)

    prior_mean, prior_sd = _gamma_prior(settings)
    if "gamma" in fixed or not prior_sd:
        grid = {fixed.get("gamma", float(np.exp(prior_mean))): settings.draws}
    else:
        grid = _gamma_grid(evidence, prior_mean, prior_sd, settings.draws, rng)

    parts = []
    for gamma, n in grid.items():
        infected = _infected(confirmed, gamma)
        compounding = _compounding(infected)[first - 1 : -1]
        flows = [_flow(regression(rate, gamma), compounding, n, settings, rng) for rate in _FLOWS]
        parts.append(
            [np.full(n, gamma), np.tile(infected[first - 1 :], (n, 1)), *flows[0], *flows[1]]
        )
    gammas, stocks, *flow = (np.concatenate(column) for column in zip(*parts, strict=True))
    past = _infected(confirmed, float(np.median(gammas)))
    last = total.iloc[-1].to_dict()
    flows_found = Flow(*flow[:4]), Flow(*flow[4:])
    return Posterior(gammas, stocks, *flows_found, susceptible, past, last, population).holding(
        fixed
    )


def _flow(
    rate: ChangingRate, compounding: Floats, n: int, settings: FitSettings, rng: np.random.Generator
) -> list[Floats]:
    rates, weekdays = rate.draw(n, rng)
    daily_sd = rate.step_sd / np.sqrt(settings.knot_days)
    return [rates * compounding, weekdays, np.full(n, rate.dispersion), np.full(n, daily_sd)]


def _gamma_grid(
    evidence: Callable[[float], float],
    prior_mean: float,
    prior_sd: float,
    draws: int,
    rng: np.random.Generator,
) -> dict[float, int]:
    """Values of gamma with their share of the draws, on a grid that closes in on a narrow peak.

    Reports that come in batches make deaths seem to follow cases at once, which pushes gamma to the
    end of its range. Such counts say nothing about recovery, so then the prior stands.
    """
    centre, reach = prior_mean, _REACH * prior_sd
    for _ in range(4):
        grid = np.linspace(centre - reach, centre + reach, _GRID)
        log_weights = np.array([evidence(gamma) for gamma in np.exp(grid).tolist()])
        log_prior = -(((grid - prior_mean) / prior_sd) ** 2) / 2
        log_weights += log_prior
        weights = np.exp(log_weights - log_weights.max())
        weights /= weights.sum()
        if reach == _REACH * prior_sd and max(weights[[0, -1]]) > _AT_THE_EDGE:
            weights = np.exp(log_prior) / np.exp(log_prior).sum()
            break
        centre, spacing = weights @ grid, grid[1] - grid[0]
        spread = np.sqrt(weights @ (grid - centre) ** 2)
        if spread > 0.9 * spacing or weights.argmax() in (0, _GRID - 1):
            break
        reach = max(3 * spread, spacing)
    shares = rng.multinomial(draws, weights)
    return {gamma: int(n) for gamma, n in zip(np.exp(grid).tolist(), shares, strict=True) if n}
