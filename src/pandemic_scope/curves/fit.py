"""Fit, score on the held-out days, refit on all of them, and project."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pandemic_scope.core.arrays import Floats
from pandemic_scope.curves.ahead import carry_on
from pandemic_scope.curves.forecasters import history_of
from pandemic_scope.curves.likelihood import MIN_DAYS, fit_likelihood
from pandemic_scope.curves.settings import FitSettings, Loss
from pandemic_scope.curves.squares import RATES, fit_squares
from pandemic_scope.data.cases import WORLD
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import after, every_day
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.baselines import Flat
from pandemic_scope.forecasting.history import WEEK
from pandemic_scope.forecasting.quantiles import band, msle

MASS = 0.9
SERIES = ("cases", "deaths")


@dataclass(frozen=True)
class Estimate:
    """One fit. Frames are indexed by day, and least squares gives bands of no width."""

    rates: dict[str, pd.DataFrame]
    fitted: pd.DataFrame  # expected daily cases and deaths
    forecast: dict[str, pd.DataFrame]  # running totals, for the coming days
    projection: dict[str, pd.DataFrame]  # the totals and the infected, at constant rates
    outcomes: pd.DataFrame  # of the projection
    unidentified: list[str]

    def last_rates(self) -> pd.DataFrame:
        return pd.DataFrame({name: frame.iloc[-1] for name, frame in self.rates.items()}).T


@dataclass(frozen=True)
class SirdFit:
    counts: Counts
    loss: Loss
    population: float
    before_holdout: Estimate
    on_all_days: Estimate
    scores: dict[str, dict[str, float]]  # the holdout's MSLE, by method and series
    warnings: list[str]


def fit_sird(
    counts: Counts,
    loss: Loss,
    population: float | None,
    fixed: Mapping[str, float],
    settings: FitSettings,
    seed: int,
) -> SirdFit:
    counts, held = counts.from_first_case(), settings.holdout_days
    warnings = counts.warnings()
    if (known := int(counts.new["cases"].notna().sum())) <= held + MIN_DAYS:
        raise UserError(
            f"a fit needs counts for more than {held + MIN_DAYS} days in a row from the first "
            f"case, {held} of them to hold out, and there are {known}"
        )
    largest = float(counts.total[list(SERIES)].sum(axis=1).max())
    if population is None and loss == "squares" and counts.region != WORLD:
        population = largest
        warnings.append(
            f"as in the recipe, N is the largest count of cases plus deaths, {largest:,.0f}. That "
            "reads the held-out days, so it flatters their score: give --population to avoid it"
        )
    population = counts.population if population is None else population
    if population is None:
        raise UserError(
            f"the population of {counts.region or 'this region'} is not known: give --population"
        )
    if not largest <= population <= 1e12:
        raise UserError(
            f"a population of {population:,.0f} does not suit {largest:,.0f} cases and deaths"
        )

    earlier = counts.until(after(counts.days[-1], -held))
    estimate = _by_squares if loss == "squares" else _by_likelihood
    with threadpool_limits(1):  # the matrices are too small to share out
        before, final = (
            estimate(part, population, fixed, settings, seed) for part in (earlier, counts)
        )
    scores: dict[str, dict[str, float]] = {"sird": {}, "persistence": {}}
    for series in SERIES:
        true = counts.total[series].iloc[-held:]
        last = earlier.total[series].ffill().iloc[-1]
        daily = Flat(WEEK).points(history_of(earlier, [series]), 1).to_numpy()[-1, 0]
        scores["sird"][series] = msle(true, before.forecast[series]["median"].iloc[:held])
        scores["persistence"][series] = msle(true, last + daily * np.arange(1, held + 1))
    if final.unidentified:
        warnings.append(
            f"these counts do not identify {' or '.join(final.unidentified)}: other values fit "
            "about as well. If you know a rate, set it with --fix, as in --fix gamma=0.1"
        )
    return SirdFit(counts, loss, population, before, final, scores, warnings)


def _bands(draws: Mapping[str, Floats], days: pd.Index) -> dict[str, pd.DataFrame]:
    return {name: pd.DataFrame(band(values, MASS), days) for name, values in draws.items()}


def _coming(counts: Counts, days: int) -> pd.Index:
    return every_day(after(counts.days[-1], 1), after(counts.days[-1], days))


def _forecast_days(settings: FitSettings) -> int:
    return max(settings.holdout_days, 2 * WEEK)


def _outcomes(
    projected: Mapping[str, Floats], past_infected: Floats, counts: Counts
) -> pd.DataFrame:
    infected = np.hstack(
        [np.tile(past_infected, (len(projected["infected"]), 1)), projected["infected"]]
    )
    cases, deaths = projected["cases"][:, -1], projected["deaths"][:, -1]
    draws = {
        "total_cases": cases,
        "total_deaths": deaths,
        "death_share": deaths / np.maximum(cases + deaths, 1),
        "peak_infected": infected.max(axis=1),
        "peak_date": infected.argmax(axis=1),
    }
    outcomes = pd.DataFrame({name: band(values, MASS) for name, values in draws.items()}).T.astype(
        object
    )
    outcomes.loc["peak_date"] = [
        after(counts.days[0], round(day)) for day in outcomes.loc["peak_date"]
    ]
    return outcomes


def _by_likelihood(
    counts: Counts, population: float, fixed: Mapping[str, float], settings: FitSettings, seed: int
) -> Estimate:
    rng = np.random.default_rng(seed)
    posterior = fit_likelihood(counts, population, settings, rng, fixed)
    days, dawn = counts.days[-len(posterior.susceptible) :], posterior.infected[:, :-1]
    deaths = (posterior.deaths.per_infected * dawn).mean(axis=0)
    infections = (posterior.infections.per_infected * dawn).mean(axis=0) * posterior.susceptible
    forecast = carry_on(posterior, _forecast_days(settings), settings, rng)
    projected = carry_on(posterior, settings.projection_days, settings, None)
    rates = _bands(posterior.rates(), days)
    loose = [
        name
        for name in RATES[:2]
        if rates[name]["upper"].iloc[-1] > 3 * rates[name]["lower"].iloc[-1]
    ]
    if "gamma" not in fixed and posterior.is_gamma_loose(settings):
        loose.append("gamma")
    return Estimate(
        rates,
        pd.DataFrame({"cases": infections - deaths, "deaths": deaths}, days),
        _bands(forecast, _coming(counts, _forecast_days(settings))),
        _bands(projected, _coming(counts, settings.projection_days)),
        _outcomes(projected, posterior.past_infected, counts),
        loose,
    )


def _by_squares(
    counts: Counts, population: float, fixed: Mapping[str, float], settings: FitSettings, seed: int
) -> Estimate:
    fit, n = fit_squares(counts.total, population, fixed), len(counts.days)
    ahead = max(settings.projection_days, _forecast_days(settings))
    course = fit.course(n + ahead)
    susceptible = 1 - (course["cases"] + course["deaths"])[:n] / population
    rates = {name: np.full((1, n), value) for name, value in fit.rates.items()}
    rates["reproduction_number"] = (
        rates["beta"] * susceptible / np.maximum(rates["alpha"] + rates["gamma"], 1e-9)
    )
    projected = {name: values[None, n:] for name, values in course.items()}
    bands = _bands(projected, _coming(counts, ahead))
    return Estimate(
        _bands(rates, counts.days),
        pd.DataFrame({series: course[series][:n] for series in SERIES}, counts.days).diff(),
        {name: frame.iloc[: _forecast_days(settings)] for name, frame in bands.items()},
        bands,
        _outcomes(projected, course["infected"][:n], counts),
        fit.unidentified,
    )
