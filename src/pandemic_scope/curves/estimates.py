"""One fit of SIRD, by either loss, as frames."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.forecast import forecast_paths
from pandemic_scope.curves.likelihood import Posterior, fit_likelihood
from pandemic_scope.curves.observed import SERIES, Observed
from pandemic_scope.curves.squares import ConstantRates, fit_squares
from pandemic_scope.data.days import after, every_day
from pandemic_scope.forecasting.quantiles import band

MASS = 0.9
Paths = Callable[[int], dict[str, Floats]]  # draws of each quantity, for so many coming days


@dataclass(frozen=True)
class Estimate:
    """Frames are indexed by day. Least squares gives bands of no width."""

    observed: Observed
    rates: dict[str, pd.DataFrame]
    fitted: pd.DataFrame  # the expected daily counts
    past_infected: Floats
    unidentified: list[str]
    forecast_paths: Paths
    projected_paths: Paths  # at constant rates

    def last_rates(self) -> pd.DataFrame:
        return pd.DataFrame({name: frame.iloc[-1] for name, frame in self.rates.items()}).T

    def forecast(self, days: int) -> dict[str, pd.DataFrame]:
        return self._coming(self.forecast_paths(days))

    @cached_property
    def projection(self) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
        """The bands of each day, and of the outcomes. One that the counts cannot tell is NaN."""
        paths = self.projected_paths(self.observed.settings.projection_days)
        past = np.tile(self.past_infected, (len(paths["infected"]), 1))
        infected = np.hstack([past, paths["infected"]])
        known = self.observed.as_reported(paths | {"infected": infected})
        unknown = np.full((1, 1), np.nan)
        cases, deaths = (known.get(name, unknown)[:, -1] for name in SERIES)
        draws = {
            "total_cases": cases,
            "total_deaths": deaths,
            "death_share": deaths / np.maximum(cases + deaths, 1),
            "peak_infected": known.get("infected", unknown).max(axis=1),
            "peak_date": infected.argmax(axis=1),
        }
        bands = {name: band(values, MASS) for name, values in draws.items()}
        outcomes = pd.DataFrame(bands).T.astype(object)
        first = self.observed.total.index[0]
        outcomes.loc["peak_date"] = [after(first, round(n)) for n in outcomes.loc["peak_date"]]
        return self._coming(paths), outcomes

    def _coming(self, paths: Mapping[str, Floats]) -> dict[str, pd.DataFrame]:
        last = self.observed.total.index[-1]
        days = every_day(after(last, 1), after(last, paths["cases"].shape[1]))
        return _bands(self.observed.as_reported(paths), days)


def by_likelihood(observed: Observed, fixed: Mapping[str, float], seed: int) -> Estimate:
    rng = np.random.default_rng(seed)
    posterior = fit_likelihood(observed, rng, fixed)
    days = observed.total.index[-len(posterior.susceptible) :]
    at_dawn = posterior.infected[:, :-1]
    deaths = (posterior.deaths.per_infected * at_dawn).mean(axis=0)
    infections = (posterior.infections.per_infected * at_dawn).mean(axis=0) * posterior.susceptible
    rates = _bands(posterior.rates(), days)
    unidentified = [
        name
        for name in ("alpha", "beta")
        if rates[name]["upper"].iloc[-1] > 3 * rates[name]["lower"].iloc[-1]
    ]
    if "gamma" not in fixed and not posterior.identifies_gamma():
        unidentified.append("gamma")
    return Estimate(
        observed,
        rates,
        pd.DataFrame(observed.named({"cases": infections - deaths, "deaths": deaths}), days),
        posterior.past_infected,
        unidentified,
        partial(_posterior_paths, posterior, rng),
        partial(_posterior_paths, posterior, None),
    )


def by_squares(observed: Observed, fixed: Mapping[str, float], seed: int) -> Estimate:
    fit = fit_squares(observed, fixed)
    days = observed.total.index
    course = fit.course(len(days))
    susceptible = 1 - (course["cases"] + course["deaths"]) / observed.population
    rates = {name: np.full((1, len(days)), value) for name, value in fit.rates.items()}
    removal = np.maximum(rates["alpha"] + rates["gamma"], 1e-9)
    rates["reproduction_number"] = rates["beta"] * susceptible / removal
    if not observed.has_both:
        rates["alpha"][:] = np.nan
    fitted = pd.DataFrame(observed.named({name: course[name] for name in SERIES}), days).diff()
    paths = partial(_rest_of_course, fit, len(days))
    return Estimate(
        observed, _bands(rates, days), fitted, course["infected"], fit.unidentified, paths, paths
    )


def _posterior_paths(
    posterior: Posterior, rng: np.random.Generator | None, days: int
) -> dict[str, Floats]:
    # With a copy of the generator, a longer forecast begins with the days of a shorter one.
    paths = forecast_paths(posterior, days, copy.deepcopy(rng))
    # The model moves the dead out of the cases, but a reported total does not fall.
    last = posterior.observed.filled["cases"].iloc[-1]
    return paths | {"cases": np.maximum.accumulate(np.maximum(paths["cases"], last), axis=1)}


def _rest_of_course(fit: ConstantRates, fitted_days: int, days: int) -> dict[str, Floats]:
    course = fit.course(fitted_days + days)
    return {name: values[None, fitted_days:] for name, values in course.items()}


def _bands(draws: Mapping[str, Floats], days: pd.Index) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(band(values, MASS), days) for name, values in draws.items()}
