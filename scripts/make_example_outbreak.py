"""Write examples/simulated_outbreak.csv: a simulated outbreak's first weeks, in whole people."""

from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope import api
from pandemic_scope.sources.export import write_csv

SCENARIO = {"origin": "Spain", "r0": 6, "recovery_days": 12, "mortality_rate": 0.04}

run = api.trajectory(api.load_world(), **SCENARIO)
running = run.world()[["new_infected", "new_dead", "new_recovered"]].cumsum()
running["new_infected"] += 1  # the first case
whole = np.floor(running[: running["new_dead"].ge(1).idxmax() + 14])
counts = whole.diff().fillna(whole).astype(int)
counts.columns = ["new_cases", "new_deaths", "new_recoveries"]
counts.insert(0, "date", pd.date_range("2030-03-01", periods=len(counts)))
write_csv(counts, Path(__file__).parent.parent / "examples" / "simulated_outbreak.csv")
print(f"With no closures, its simulated toll is {run.totals()['total_deceased']:,.0f}")
