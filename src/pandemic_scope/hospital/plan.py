"""Try every allowed combination of measures, and rank them by how restrictive they are."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.hospital.contacts import ContactModel
from pandemic_scope.hospital.fit import RunAll
from pandemic_scope.hospital.forecast import forecast_beds
from pandemic_scope.hospital.measures import Combination, Phase
from pandemic_scope.hospital.sample import Sample
from pandemic_scope.hospital.settings import HospitalSettings, Planning

_WEEK = 7


def allowed_combinations(settings: Planning) -> list[Combination]:
    choices: list[list[tuple[str, int | None]]] = [
        [("masks", None)],
        [("distancing", age) for age in settings.distancing_ages],
        [("lockdown", None)],
        list(itertools.product(["isolation", "quarantine"], settings.isolation_days)),
    ]
    axes = [
        [None, *dict.fromkeys(choice for choice in axis if choice[0] in settings.allowed)]
        for axis in choices
    ]
    return [Combination(dict(filter(None, chosen))) for chosen in itertools.product(*axes)]


def restrictiveness(combination: Combination, contacts: ContactModel, settings: Planning) -> float:
    """The summed costs: distancing's by the share of people it binds, isolation's by the week."""
    total = 0.0
    for name, value in combination.measures.items():
        extent = 1.0
        if value is not None:
            extent = (
                contacts.people[contacts.ages >= value].sum()
                if name == "distancing"
                else value / _WEEK
            )
        total += settings.costs[name] * extent
    return round(float(total), 2)


def _outcome(
    sample: Sample, phase: Phase, contacts: ContactModel, settings: HospitalSettings, seed: int
) -> dict[str, Any]:
    forecast = forecast_beds(sample, [phase], phase.last, contacts, settings, seed)
    return {
        "measures": str(phase.combination),
        "restrictiveness": restrictiveness(phase.combination, contacts, settings.plan),
        "chance": forecast.holds(settings.capacity),
        **{
            f"peak_{name}": np.median(forecast.paths[name].max(axis=1))
            for name, _ in settings.capacity
        },
    }


def rank_plans(
    sample: Sample,
    phases: Sequence[Phase],
    contacts: ContactModel,
    settings: HospitalSettings,
    seed: int,
    run_all: RunAll,
) -> pd.DataFrame:
    """Each phase's chance of holding both capacities to its end, least restrictive first."""
    plans = pd.DataFrame(
        run_all(_outcome, [(sample, phase, contacts, settings, seed) for phase in phases])
    )
    plans["holds"] = plans["chance"] >= settings.plan.probability
    return plans.sort_values(
        ["restrictiveness", "chance"], ascending=[True, False], ignore_index=True
    )
