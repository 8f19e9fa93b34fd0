"""Time and memory of `pscope forecast` from a cold start, page included, on simulated counts."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd


def simulated_counts(places: int, weeks: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    seasons = 2 * np.pi * (np.arange(weeks)[:, None] + rng.normal(0, 2, places)) / 52.18
    means = rng.lognormal(3, 1.5, places) * np.exp(2 * np.cos(seasons))
    dates = pd.date_range("2028-01-01", periods=weeks, freq="7D", name="date")
    codes = pd.Index([f"{number:05}" for number in range(places)], name="location")
    return pd.DataFrame(rng.poisson(means), dates, codes).stack().rename("admissions").reset_index()


def measure(places: int, weeks: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        simulated_counts(places, weeks).to_csv(Path(folder, "counts.csv"), index=False)
        words = [sys.executable, "-m", "pandemic_scope", "forecast", "counts.csv", "--out", "out"]
        start = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        if status:
            sys.exit("pscope forecast failed")
        page = Path(folder, "out", "report.html").stat().st_size
    cpu = usage.ru_utime + usage.ru_stime
    memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return (
        f"{places:,} places, {weeks} weeks: {elapsed:.1f} s, {cpu:.1f} s"
        f" of CPU, {memory / 1e6:,.0f} MB at the peak, a page of {page / 1e6:.1f} MB"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    for size in [(3, 10)] if parser.parse_args().tiny else [(53, 156), (3000, 156)]:
        print(measure(*size))
