"""Simulated reports of a SIRD epidemic, for the example and for checking the fit."""

import numpy as np
import pandas as pd
from scipy.special import exprel

from pandemic_scope.core.arrays import Floats


def simulate_reports(
    beta: Floats,
    alpha: float,
    gamma: float,
    population: float,
    rng: np.random.Generator,
    dispersion: float = 0.02,
    first_cases: int = 60,
) -> pd.DataFrame:
    """Running totals from negative binomial daily counts, with one value of ``beta`` a day."""
    infected, cases, deaths = float(first_cases), first_cases, 0
    rows = [(cases, deaths)]
    for rate in beta[1:]:
        infection_rate = rate * (1 - (cases + deaths) / population)
        exposure = infected * exprel(infection_rate - alpha - gamma)
        means = np.array([infection_rate, alpha]) * exposure
        infections, died = rng.poisson(rng.gamma(1 / dispersion, means * dispersion))
        infected = max(infected * np.exp(-gamma) + (infections - died) * exprel(-gamma), 0)
        cases += infections - died
        deaths += died
        rows.append((cases, deaths))
    dates = pd.date_range("2021-01-04", periods=len(beta), name="date")
    return pd.DataFrame(rows, dates, ["total_cases", "total_deaths"])
