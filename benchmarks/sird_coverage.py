"""How often the SIRD fit's 90% intervals hold the truth, on simulated counts."""

import joblib
import numpy as np
import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.curves.config import CurvesConfig
from pandemic_scope.curves.likelihood import fit_likelihood
from pandemic_scope.curves.simulated import simulate_reports
from pandemic_scope.data.counts import Counts
from pandemic_scope.studies.study import study_config

DAYS, PEOPLE, RUNS = 60, 5e7, 300
SETTINGS = study_config(CurvesConfig, Project.find(required=False), ["fit.draws=400"]).fit


def hits(seed: int, weekly_step: float, knows_gamma: bool) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    alpha, gamma = rng.uniform(0.002, 0.01), rng.lognormal(np.log(0.1), 0.4)
    knots = np.arange(DAYS - 1, -7, -7)[::-1]
    walk = np.interp(np.arange(DAYS), knots, rng.normal(0, weekly_step, len(knots)).cumsum())
    beta = (alpha + gamma + rng.uniform(0.04, 0.1)) * np.exp(walk)
    total = simulate_reports(beta, alpha, gamma, PEOPLE, rng).set_axis(["cases", "deaths"], axis=1)
    counts = Counts("", None, None, total.diff(), total)
    rates = fit_likelihood(
        counts, PEOPLE, SETTINGS, rng, {"gamma": gamma} if knows_gamma else {}
    ).rates()
    truth = {"alpha": alpha, "beta": beta[-1], **({} if knows_gamma else {"gamma": gamma})}
    bounds = {name: np.quantile(rates[name][:, -1], [0.05, 0.95]) for name in truth}
    return {name: float(bounds[name][0] <= true <= bounds[name][1]) for name, true in truth.items()}


if __name__ == "__main__":
    cases = {
        "constant beta, gamma known": (0, True),
        "constant beta, gamma fitted": (0, False),
        "drifting beta, gamma known": (0.12, True),
        "drifting beta, gamma fitted": (0.12, False),
    }
    run_all = joblib.Parallel(-1)
    coverage = {
        name: pd.DataFrame(
            run_all(joblib.delayed(hits)(seed, *case) for seed in range(RUNS))
        ).mean()
        for name, case in cases.items()
    }
    print(pd.DataFrame(coverage).T.round(2))
