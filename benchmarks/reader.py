"""The time and memory that it takes to read a long table of simulated counts, by its size.

Each reading runs in a new process, so that the peak of memory is its own. The largest default size
is just under the limit of 500 MB.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.data.api import read_cases
from pandemic_scope.data.cells import MAX_BYTES
from pandemic_scope.errors import UserError

DAYS = 1000


def write_table(path: Path, megabytes: float) -> int:
    """Running totals for as many places as fit. Returns how many."""
    rng = np.random.default_rng(0)
    dates = pd.date_range("2020-01-01", periods=DAYS).strftime("%Y-%m-%d").tolist()
    places = 0
    with path.open("w") as file:
        file.write("date,region,total_cases,total_deaths\n")
        while file.tell() < megabytes * 2**20:
            cases = rng.poisson(rng.uniform(5, 60), DAYS)
            totals = cases.cumsum().tolist(), rng.binomial(cases, 0.02).cumsum().tolist()
            rows = zip(dates, *totals, strict=True)
            file.write("".join(f"{date},P{places},{c},{d}\n" for date, c, d in rows))
            places += 1
    return places


def measure(path: Path, region: str) -> str:
    start = time.process_time()
    try:
        outcome = f"{read_cases(path, region).total['cases'].iloc[-1]:,.0f} cases"
    except UserError as error:
        outcome = str(error).removeprefix(f"{path} ")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return f"{time.process_time() - start:.1f} s of CPU, {gigabytes:.2f} GB; {outcome}"


def in_new_process(path: Path, region: str) -> str:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, path, region).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, nargs="+", default=[53, 499])
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.csv")
        for megabytes in [0.1] if arguments.tiny else arguments.megabytes:
            places = write_table(path, megabytes)
            print(f"{megabytes:g} MB: {places:,} places by {DAYS:,} days")
            print(f"  one place:  {in_new_process(path, 'P0')}", flush=True)
            print(f"  their sum:  {in_new_process(path, 'World')}", flush=True)
        with path.open("r+b") as file:
            file.truncate(MAX_BYTES + 1)
        print(f"Past the limit: {in_new_process(path, 'P0')}")


if __name__ == "__main__":
    main()
