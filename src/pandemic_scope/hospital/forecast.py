"""Paths that hold the uncertainty of the parameters, of the measures, and of chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.data.days import after, every_day
from pandemic_scope.forecasting.quantiles import band
from pandemic_scope.hospital.contacts import ContactModel
from pandemic_scope.hospital.measures import Effects, Phase
from pandemic_scope.hospital.model import RATES, C, F, H, sample_paths, whole_people
from pandemic_scope.hospital.sample import Sample
from pandemic_scope.hospital.settings import Capacity, HospitalSettings

MASS = 0.95
MAX_DAYS = 730


@dataclass(frozen=True)
class BedForecast:
    days: pd.Index
    paths: dict[str, Floats]  # hospitalised, critical and dead: paths by days

    def bands(self) -> dict[str, pd.DataFrame]:
        return {
            name: pd.DataFrame(band(paths, MASS), self.days).assign(mean=paths.mean(axis=0))
            for name, paths in self.paths.items()
        }

    def holds(self, capacity: Capacity) -> float:
        """The chance that neither capacity is ever passed."""
        return float(
            np.mean(
                np.all([self.paths[name].max(axis=1) <= beds for name, beds in capacity], axis=0)
            )
        )

    def risk(self, name: str, beds: float) -> dict[str, Any]:
        """The chance of passing a capacity, when it happens if it does, and the peak."""
        over = self.paths[name] > beds
        passes = over.any(axis=1)
        first = band(over[passes].argmax(axis=1), MASS) if passes.any() else None
        return {
            "capacity": beds,
            "chance": passes.mean(),
            "first_day": first
            and {key: self.days[round(float(day))] for key, day in first.items()},
            "chance_by_day": np.maximum.accumulate(over, axis=1).mean(axis=0),
            "peak": band(self.paths[name].max(axis=1), MASS),
        }


def forecast_beds(
    sample: Sample,
    schedule: Sequence[Phase],
    days: int,
    contacts: ContactModel,
    settings: HospitalSettings,
    seed: int,
) -> BedForecast:
    """Under one seed, every schedule meets the same parameters, drift and effects."""
    rng = np.random.default_rng(seed)
    rows = np.resize(rng.permutation(len(sample.parameters)), settings.paths)
    parameters, start = sample.parameters.iloc[rows], whole_people(sample.states[rows], rng)
    effects = Effects.draw(
        contacts, settings.measures, (parameters["gamma"] + parameters["hp"]).to_numpy(), rng
    )
    walk = (
        parameters[["daily_drift"]].to_numpy() * rng.standard_normal((days, len(rows))).T
    ).cumsum(axis=1)
    beta = np.clip(parameters[["beta"]].to_numpy() * np.exp(walk), *settings.fit.ranges.beta)
    beta = beta * effects.over_time(schedule, days)
    doubt = np.exp(settings.admission_doubt * rng.standard_normal((len(rows), 2)))
    rates = parameters[list(RATES)].copy()
    rates[["hp", "pc"]] *= doubt * parameters[["ward_scale", "critical_scale"]].to_numpy()
    course = sample_paths(start, beta, rates.to_numpy(), rng, sample.steps)
    coming = every_day(after(sample.last_day, 1), after(sample.last_day, days))
    return BedForecast(
        coming, {"hospitalised": course[..., H], "critical": course[..., C], "dead": course[..., F]}
    )
