"""Paths that hold the uncertainty of the parameters, of the measures, and of chance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.days import after, every_day
from pandemic_scope.forecasting.quantiles import band
from pandemic_scope.hospital.contacts import ContactModel
from pandemic_scope.hospital.measures import Effects, Phase
from pandemic_scope.hospital.model import RATES, C, F, H, sample_paths, whole_people
from pandemic_scope.hospital.sample import Sample
from pandemic_scope.hospital.settings import Capacity, HospitalSettings

if TYPE_CHECKING:
    from pandemic_scope.hospital.fit import HospitalFit

MASS = 0.95


@dataclass(frozen=True, repr=False)
class BedForecast(Findings):
    fit: "HospitalFit"
    paths: dict[str, Floats]  # hospitalised, critical and dead: paths by days
    schedule: list[dict[str, Any]]  # each phase's measures, start and end
    contacts: ContactModel
    capacity: Capacity
    scores: pd.DataFrame | None  # on any counts that followed, beside the baselines'

    @property
    def days(self) -> pd.Index:
        today = self.fit.sample.last_day
        return every_day(after(today, 1), after(today, self.paths["dead"].shape[1]))

    @property
    def bands(self) -> dict[str, pd.DataFrame]:
        """For each quantity, by day: the median, the 95% band and the mean."""
        return {
            name: pd.DataFrame(band(paths, MASS), self.days).assign(mean=paths.mean(axis=0))
            for name, paths in self.paths.items()
        }

    @property
    def chance_both_hold(self) -> float:
        return chance_within(self.paths, self.capacity)

    def risk(self, name: str) -> dict[str, Any]:
        """The chance of passing a capacity, when it happens if it does, and the peak."""
        beds = getattr(self.capacity, name)
        over = self.paths[name] > beds
        passes = over.any(axis=1)
        first_day = None
        if passes.any():
            first = band(over[passes].argmax(axis=1), MASS)
            first_day = {key: self.days[round(float(day))] for key, day in first.items()}
        return {
            "capacity": beds,
            "chance": passes.mean(),
            "first_day": first_day,
            "chance_by_day": np.maximum.accumulate(over, axis=1).mean(axis=0),
            "peak": band(self.paths[name].max(axis=1), MASS),
        }

    def report(self) -> Report:
        from pandemic_scope.hospital.reports.forecast import forecast_report

        return forecast_report(self)


def chance_within(paths: Mapping[str, Floats], capacity: Capacity) -> float:
    """The chance that neither capacity is ever passed."""
    holds = [paths[name].max(axis=1) <= beds for name, beds in capacity]
    return float(np.all(holds, axis=0).mean())


def simulate_beds(
    sample: Sample,
    schedule: Sequence[Phase],
    days: int,
    contacts: ContactModel,
    settings: HospitalSettings,
    seed: int,
) -> dict[str, Floats]:
    """Under one seed, every schedule meets the same parameters, drift and effects."""
    rng = np.random.default_rng(seed)
    rows = np.resize(rng.permutation(len(sample.parameters)), settings.paths)
    parameters = sample.parameters.iloc[rows]
    start = whole_people(sample.states[rows], rng)
    removal_rate = (parameters["gamma"] + parameters["hp"]).to_numpy()
    effects = Effects.draw(contacts, settings.measures, removal_rate, rng)
    steps = parameters[["daily_drift"]].to_numpy() * rng.standard_normal((days, len(rows))).T
    walk = steps.cumsum(axis=1)
    beta = np.clip(parameters[["beta"]].to_numpy() * np.exp(walk), *settings.fit.ranges.beta)
    beta = beta * effects.over_time(schedule, days)
    changes = np.exp(settings.admission_doubt * rng.standard_normal((len(rows), 2)))
    rates = parameters[list(RATES)].copy()
    rates[["hp", "pc"]] *= changes * parameters[["ward_scale", "critical_scale"]].to_numpy()
    course = sample_paths(start, beta, rates.to_numpy(), rng, sample.steps)
    return {"hospitalised": course[..., H], "critical": course[..., C], "dead": course[..., F]}
