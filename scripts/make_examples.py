"""Write the simulated files in examples/."""

from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope import api
from pandemic_scope.core.export import write_csv
from pandemic_scope.core.storage import write_text
from pandemic_scope.curves.simulated import simulate_reports
from pandemic_scope.hospital.simulated import simulate_town
from pandemic_scope.influenza.simulated import simulate_flu

EXAMPLES = Path(__file__).parent.parent / "examples"


def outbreak() -> pd.DataFrame:
    """One pandemic's first weeks, in whole people."""
    scenario = {"origin": "Spain", "r0": 6, "recovery_days": 12, "mortality_rate": 0.04}
    run = api.trajectory(api.load_world(), **scenario)
    running = run.world()[["new_infected", "new_dead", "new_recovered"]].cumsum()
    running["new_infected"] += 1  # the first case
    whole = np.floor(running[: running["new_dead"].ge(1).idxmax() + 14])
    counts = whole.diff().fillna(whole).astype(int)
    counts.columns = ["new_cases", "new_deaths", "new_recoveries"]
    counts.insert(0, "date", pd.date_range("2030-03-01", periods=len(counts)))
    return counts


def cases() -> pd.DataFrame:
    """Eight made-up regions, each with a first wave, a response, and some relaxing."""
    rng, regions = np.random.default_rng(1), []
    for letter in "ABCDEFGH":
        days = np.cumsum([0, rng.integers(25, 35), 14, rng.integers(20, 40), 20])
        levels = [
            *[rng.uniform(0.19, 0.25)] * 2,
            *[rng.uniform(0.07, 0.09)] * 2,
            rng.uniform(0.1, 0.14),
        ]
        population = int(rng.integers(5, 40)) * 10**6
        counts = simulate_reports(
            np.interp(np.arange(110), days, levels), 0.002, 0.1, population, rng
        )
        regions.append(
            counts.reset_index().assign(region=f"Simland-{letter}", population=population)
        )
    return pd.concat(regions)


def hospital() -> pd.DataFrame:
    """Ten weeks of unchecked growth in a town of a million."""
    return simulate_town(70, np.random.default_rng(1)).reset_index()


def climate() -> pd.DataFrame:
    """Made-up yearly means under real countries' names, so that there is a map to draw."""
    countries = ["Finland", "Sweden", "Poland", "Germany", "France", "Italy", "Spain", "Greece"]
    rain = np.random.default_rng(1).integers(40, 90, len(countries))
    return pd.DataFrame(
        {"country": countries, "temperature": range(2, 18, 2), "precipitation": rain}
    )


def flu() -> pd.DataFrame:
    temperatures = climate().set_index("country")["temperature"].to_dict()
    return simulate_flu(temperatures, range(2014, 2020), np.random.default_rng(1))


def admissions() -> pd.DataFrame:
    """Winter waves in nine made-up regions, up to the middle of a fourth winter.

    They are plain bell curves with noise, and not from the simulator that trains the weekly model.
    """
    rng = np.random.default_rng(1)
    weeks = pd.date_range("2027-07-03", "2031-02-08", freq="7D")
    names = [
        "Northmoor",
        "Eastvale",
        "Southport",
        "Westhills",
        "Lakeside",
        "Midland",
        "Riverton",
        "Farcoast",
        "Isles",
    ]
    time, heights = np.arange(len(weeks)), rng.lognormal(0, 0.3, 4)
    winters = 30 + 52.18 * np.arange(4) + rng.normal(0, 2, 4)
    table = pd.DataFrame(index=weeks.rename("week_ending"))
    for name, size in zip(names, np.geomspace(1200, 15, len(names)), strict=True):
        from_peaks = time[:, None] - winters - rng.normal(0, 3, 4)
        widths = np.where(from_peaks < 0, 4, 6) * rng.lognormal(0, 0.15, 4)
        waves = heights * rng.lognormal(0, 0.2, 4) * np.exp(-0.5 * (from_peaks / widths) ** 2)
        mean = size * (0.02 + waves.sum(axis=1)) * rng.lognormal(0, 0.07, len(weeks))
        table[name] = pd.array(rng.poisson(mean), "Int64")
    table.iloc[:-6, names.index("Farcoast")] = pd.NA  # it has only just joined
    table.iloc[-1, names.index("Riverton")] = pd.NA  # and this one is late
    rows = table.rename_axis(columns="region").stack().dropna()
    return rows.rename("admissions").reset_index()


for make in (outbreak, cases, hospital, climate, flu, admissions):
    write_csv(make(), EXAMPLES / f"simulated_{make.__name__}.csv")

# One region's first weeks, as a Spanish spreadsheet would save them: for the tutorial.
weeks = cases().query("region == 'Simland-C'").head(35)[::-1]
lines = [
    f"{row.date:%d/%m/%Y};{row.total_cases:,};{row.total_deaths}".replace(",", ".")
    for row in weeks.itertuples()
]
text = "\n".join(["Epidemia simulada;;", ";;", "Fecha;Casos;Muertes", *lines, ""])
write_text(EXAMPLES / "simulated_spreadsheet.csv", text)
