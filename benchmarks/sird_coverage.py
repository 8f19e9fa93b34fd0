"""How often the SIRD fit's 90% intervals hold the truth, on simulated counts."""

import argparse

import joblib
import numpy as np
import pandas as pd

from pandemic_scope.curves.config import CurvesConfig
from pandemic_scope.curves.likelihood import fit_likelihood
from pandemic_scope.curves.observed import Observed
from pandemic_scope.curves.simulated import simulate_reports
from pandemic_scope.studies.study import command_config

DAYS = 60
PEOPLE = 5e7
SETTINGS = command_config(CurvesConfig, ["fit.draws=400"]).fit


def hits(seed: int, weekly_step: float, knows_gamma: bool, step: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    alpha, gamma = rng.uniform(0.002, 0.01), rng.lognormal(np.log(0.1), 0.4)
    knots = np.arange(DAYS - 1, -7, -7)[::-1]
    walk = np.interp(np.arange(DAYS), knots, rng.normal(0, weekly_step, len(knots)).cumsum())
    beta = (alpha + gamma + rng.uniform(0.04, 0.1)) * np.exp(walk)
    total = simulate_reports(beta, alpha, gamma, PEOPLE, rng).set_axis(["cases", "deaths"], axis=1)
    total = total.iloc[::-step].reindex(total.index).loc[total.index[(DAYS - 1) % step] :]
    observed = Observed.of(total, total.diff(), PEOPLE, SETTINGS)
    rates = fit_likelihood(observed, rng, {"gamma": gamma} if knows_gamma else {}).rates()
    truth = {"alpha": alpha, "beta": beta[-1]}
    if not knows_gamma:
        truth["gamma"] = gamma
    bounds = {name: np.quantile(rates[name][:, -1], [0.05, 0.95]) for name in truth}
    return {name: float(bounds[name][0] <= true <= bounds[name][1]) for name, true in truth.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="only to check that it runs")
    parser.add_argument("--every", type=int, default=1, metavar="DAYS", help="between reports")
    arguments = parser.parse_args()
    runs = 2 if arguments.tiny else 300
    cases = {
        "constant beta, gamma known": (0, True),
        "constant beta, gamma fitted": (0, False),
        "drifting beta, gamma known": (0.12, True),
        "drifting beta, gamma fitted": (0.12, False),
    }
    run_all = joblib.Parallel(1 if arguments.tiny else -1)
    coverage = {
        name: pd.DataFrame(
            run_all(joblib.delayed(hits)(seed, *case, arguments.every) for seed in range(runs))
        ).mean()
        for name, case in cases.items()
    }
    print(pd.DataFrame(coverage).T.round(2))
