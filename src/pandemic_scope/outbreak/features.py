"""Inputs that an analyst really has: one country's reports so far, and which country it is."""

import numpy as np
import pandas as pd

from pandemic_scope.epi.world.model import World
from pandemic_scope.outbreak.simulation.reported import CASES, DEATHS

DEATHS_SO_FAR = "log_total_deaths"  # the feature that the targets add to

_WEEK = 7
_SERIES = {"cases": CASES, "deaths": DEATHS}

# The features in words, for saying what drove an answer.
GROUPS = {
    "deaths so far": ["log_total_deaths"],
    "deaths by week": [
        "log_deaths_week_1",
        "log_deaths_week_2",
        "log_deaths_3_days",
        "deaths_growth",
    ],
    "cases so far": ["log_total_cases", "log_deaths_per_case", "log_cases_per_head"],
    "cases by week": [
        *(f"log_cases_week_{week}" for week in (1, 2, 3, 4)),
        *("log_cases_3_days", "cases_growth", "cases_growth_before", "cases_growth_3_days"),
        *("log_recent_cases_per_death", "days_without_cases", "busiest_days_share"),
    ],
    "time since the first case and death": ["days_since_first_case", "days_since_first_death"],
    "the country": ["log_population", "log_travellers"],
}


def country_facts(world: World) -> pd.DataFrame:
    """By code: ``population``, and ``travellers`` a day."""
    travellers = (world.flow_matrix.sum(axis=0) + world.flow_matrix.sum(axis=1)) / 2
    return pd.DataFrame({"population": world.population, "travellers": travellers}, world.codes)


def reported_features(reports: pd.DataFrame) -> pd.DataFrame:
    """From rows of ``REPORTED`` with their ``country_facts``. Weeks count back from the last."""
    found = {}
    for name, columns in _SERIES.items():
        daily = reports[columns].to_numpy()[:, ::-1]
        weeks = np.log1p(daily.reshape(len(daily), -1, _WEEK).sum(axis=2))
        found[f"log_total_{name}"] = np.log1p(reports[f"total_{name}"].to_numpy())
        found |= {f"log_{name}_week_{n + 1}": weeks[:, n] for n in range(weeks.shape[1])}
        found[f"log_{name}_3_days"] = np.log1p(daily[:, :3].sum(axis=1))
        found[f"{name}_growth"] = weeks[:, 0] - weeks[:, 1]
    cases, population = reports[CASES].to_numpy()[:, ::-1], np.log(reports["population"].to_numpy())
    found |= {
        "cases_growth_before": found["log_cases_week_2"] - found["log_cases_week_3"],
        "cases_growth_3_days": found["log_cases_3_days"]
        - np.log1p(cases[:, _WEEK : _WEEK + 3].sum(axis=1)),
        "log_deaths_per_case": found["log_total_deaths"] - found["log_total_cases"],
        "log_recent_cases_per_death": found["log_cases_week_1"] - found["log_total_deaths"],
        "log_cases_per_head": found["log_total_cases"] - population,
        "days_without_cases": (cases[:, : 2 * _WEEK] == 0).sum(axis=1),
        "busiest_days_share": cases[:, :_WEEK].max(axis=1)
        / np.maximum(cases[:, :_WEEK].sum(axis=1), 1),
        "log_population": population,
        "log_travellers": np.log1p(reports["travellers"].to_numpy()),
        **{
            name: reports[name].to_numpy() for name in GROUPS["time since the first case and death"]
        },
    }
    return pd.DataFrame(
        {name: found[name] for group in GROUPS.values() for name in group},
        reports.index,
        dtype=float,
    )
