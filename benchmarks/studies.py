"""The studies' inner loops: hospital paths, ABC draws, and how steady the Bayes factors are.

The last two need FluNet's files for Europe, from the network or from PSCOPE_DATA_MIRROR. With
--tiny they take the simulated example instead.
"""

import argparse
import timeit

import numpy as np
import pandas as pd

from pandemic_scope.core.project import template_folder
from pandemic_scope.data.catalog import select
from pandemic_scope.hospital.model import RATES, sample_paths
from pandemic_scope.hospital.simulated import TOWN
from pandemic_scope.influenza.config import InfluenzaConfig
from pandemic_scope.influenza.reader import read_flu
from pandemic_scope.influenza.season import by_year
from pandemic_scope.influenza.season_checks import compare_powers
from pandemic_scope.influenza.season_fits import fit_original
from pandemic_scope.influenza.season_models import scaled_priors
from pandemic_scope.studies.study import command_config


def hospital(paths: int, repeats: int) -> None:
    start = np.tile([990_000, 4000, 6000, 0, 0, 0, 0], (paths, 1))
    beta = np.full((paths, 200), TOWN["beta"])
    rates = np.tile([TOWN[name] for name in RATES], (paths, 1))
    for steps in (1, 4):
        timer = timeit.Timer(
            lambda n=steps: sample_paths(start, beta, rates, np.random.default_rng(0), n)
        )
        seconds = np.median(timer.repeat(repeats, 1))
        print(f"{paths:,} paths of 200 days, {steps} step(s) a day: {seconds:.3f} s")


def influenza(files: list, draws: int, seeds: int) -> None:
    settings = command_config(InfluenzaConfig, [f"flu.season.draws={draws}"]).flu.season
    year = by_year(read_flu(files)).loc[2018].to_numpy()
    priors = scaled_priors(settings, year)
    times = timeit.repeat(lambda: fit_original(year, *priors, settings, 0), number=1, repeat=5)
    print(f"ABC with {draws:,} draws: {np.median(times):.2f} s")
    factors = pd.DataFrame(compare_powers(year, *priors, settings, seed) for seed in range(seeds))
    least, most = factors.min(), factors.max()
    print(f"Bayes factors for 2018 over {seeds} seeds, by power:")
    print(pd.DataFrame({"least": least, "most": most, "ratio": most / least}))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--tiny", action="store_true", help="only check that it runs")
if parser.parse_args().tiny:
    hospital(paths=20, repeats=1)
    influenza([template_folder() / "examples/simulated_flu.csv"], draws=2000, seeds=2)
else:
    hospital(paths=1000, repeats=9)
    influenza([file.fetch() for file in select(["flunet/Europe*"])], draws=100_000, seeds=10)
