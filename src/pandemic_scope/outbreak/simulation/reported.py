"""What an analyst has on the day of a forecast. Simulated and real reports both become this."""

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.outbreak.simulation.settings import DAYS_KEPT

CASES = [f"cases_{day:02}" for day in range(DAYS_KEPT)]
DEATHS = [f"deaths_{day:02}" for day in range(DAYS_KEPT)]
REPORTED = [
    "days_since_first_case",
    "days_since_first_death",
    "total_cases",
    "total_deaths",
    *CASES,
    *DEATHS,
]


def reported_so_far(reports: Floats) -> list[float]:
    """The values of ``REPORTED``, from daily cases and deaths up to the day of the forecast."""
    totals = reports.cumsum(axis=1)
    since_case, since_death = (totals >= 1).sum(axis=1) - 1
    recent = np.zeros((2, DAYS_KEPT))
    recent[:, -reports.shape[1] :] = reports[:, -DAYS_KEPT:]
    return [max(since_case, since_death), since_death, *totals[:, -1], *recent.ravel()]
