"""Simulated counts from the stochastic model, for the example and for checking the fit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandemic_scope.hospital import model
from pandemic_scope.hospital.model import ADMISSIONS, ONSETS, RATES, STATES, C, E, F, H, I, S

TOWN = {
    "beta": 0.27,
    **dict(zip(RATES, [0.35, 0.15, 0.009, 0.1, 0.02, 0.06, 0.06], strict=True)),
    "testing_rate": 0.45,
    "sensitivity": 0.78,
}


def simulate_town(
    days: int,
    rng: np.random.Generator,
    population: int = 1_000_000,
    parameters: Mapping[str, float] = TOWN,
) -> pd.DataFrame:
    start = np.zeros((1, STATES))
    start[0, [S, E, I]] = population - 90, 40, 50
    rates = np.array([[parameters[name] for name in RATES]])
    beta = np.full((1, days), parameters["beta"])
    course = model.sample_paths(start, beta, rates, rng, 4)[0].astype(int)
    tests = rng.binomial(course[:, ONSETS], parameters["testing_rate"])
    columns = {
        "new_positives": rng.binomial(tests, parameters["sensitivity"]),
        "new_tests": tests,
        "new_admissions": course[:, ADMISSIONS],
        "hospitalised": course[:, H],
        "critical": course[:, C],
        "total_deaths": course[:, F],
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, days + 1, name="day"))
