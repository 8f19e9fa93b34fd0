"""The studies' inner loops: hospital paths, ABC draws, and how steady the Bayes factors are.

The last needs FluNet's files for Europe, from the network or from PSCOPE_DATA_MIRROR.
"""

import timeit

import numpy as np
import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.data.catalog import select
from pandemic_scope.hospital.model import RATES, sample_paths
from pandemic_scope.hospital.simulated import TOWN
from pandemic_scope.influenza.config import InfluenzaConfig
from pandemic_scope.influenza.reader import read_flu
from pandemic_scope.influenza.season import by_year, fit_original
from pandemic_scope.influenza.season_checks import compare_powers
from pandemic_scope.influenza.seasons import scaled_priors
from pandemic_scope.studies.study import study_config

start = np.tile([990_000, 4000, 6000, 0, 0, 0, 0], (1000, 1))
beta, rates = np.full((1000, 200), TOWN["beta"]), np.tile([TOWN[name] for name in RATES], (1000, 1))
for steps in (1, 4):
    times = timeit.repeat(
        lambda n=steps: sample_paths(start, beta, rates, np.random.default_rng(0), n),
        number=1,
        repeat=9,
    )
    print(f"1,000 paths of 200 days, {steps} step(s) a day: {np.median(times):.3f} s")

settings = study_config(InfluenzaConfig, Project.find(required=False), []).flu.season
year = (
    by_year(read_flu([file.fetch() for file in select(["flunet/Europe*"])]).summed())
    .loc[2018]
    .to_numpy()
)
priors = scaled_priors(settings, year)
times = timeit.repeat(lambda: fit_original(year, *priors, settings, 0), number=1, repeat=5)
print(f"ABC with {settings.draws:,} draws: {np.median(times):.2f} s")
factors = pd.DataFrame(compare_powers(year, *priors, settings, seed) for seed in range(10))
print("Bayes factors for Europe's 2018 over ten seeds, by power:")
print(
    pd.DataFrame(
        {"least": factors.min(), "most": factors.max(), "ratio": factors.max() / factors.min()}
    )
)
