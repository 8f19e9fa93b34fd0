"""Simulate the scenarios that a user asks for."""

from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.core.export import write_csv
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.storage import make_folder
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.table import Layout, read_table
from pandemic_scope.errors import UserError
from pandemic_scope.toll.simulation.given import (
    REQUIRED,
    check_limits,
    checked_scenarios,
    refuse_in,
    scenarios_from_table,
)
from pandemic_scope.toll.simulation.simulator import Simulator
from pandemic_scope.toll.simulation.trajectory import TOTALS, Trajectory

# Totals under each label, the scenario as asked coming first.
Outcomes = dict[str, dict[str, float]]


def batch(
    simulator: Simulator, source: Path, target: Path, threads: int | None, hints: Hints
) -> int:
    """Write the rows of ``source``, in order, with their totals added. Returns how many."""
    table = read_table(source, Layout(REQUIRED), hints=hints)
    scenarios = scenarios_from_table(table, simulator.world)
    if target.is_dir() or (target.exists() and target.samefile(source)):
        raise UserError(f"--out {target} must be a file other than the scenarios' own")
    make_folder(target.parent)
    with progress_bar("Simulating", len(scenarios), "scenarios") as bar:
        totals = simulator.totals(scenarios, threads, bar.update)
    # Numbers are written as they were understood; the user's other columns pass through as text.
    rows = table.cells.drop(columns=TOTALS, errors="ignore")
    for column in rows.columns.intersection(scenarios.columns).difference(["origin", "scenario"]):
        rows[column] = scenarios[column].map("{:.15g}".format, na_action="ignore")
    write_csv(rows.join(totals), target)
    return len(rows)


def _title(scenario: dict[str, Any]) -> str:
    disease = (
        "R0 {r0:g}, {recovery_days:g} days to recover, {mortality_rate:g} of the ill die a day"
    )
    return f"Simulated outbreak: {disease.format(**scenario)}"


def with_and_without_closures(
    simulator: Simulator, scenario: dict[str, Any]
) -> dict[str, Trajectory]:
    """The scenario as asked and then, if anything closes in it, its twin in which nothing does."""
    if "n_closed" not in scenario and scenario.keys() & {"react_time", "closure_day"}:
        raise UserError("a time for closures needs --n-closed, the number of countries that close")
    rows, labels = checked_scenarios(pd.DataFrame([scenario]), simulator.world), ["no closures"]
    if scenario.get("n_closed"):
        rows, labels = pd.concat([rows, rows.assign(n_closed=0)]), ["with closures", *labels]
    return dict(zip(labels, simulator.trajectories(rows), strict=True))


def one_scenario(
    simulator: Simulator, scenario: dict[str, Any], folder: Path, by_country: bool
) -> Outcomes:
    """Write the plot and daily series of a scenario, beside its twin in which nothing closes."""
    runs = with_and_without_closures(simulator, scenario)
    make_folder(folder)

    from pandemic_scope.core.reports.style import save_png
    from pandemic_scope.toll.reports.scenario_figures import scenario_figure

    asked = next(iter(runs.values()))
    name = simulator.world.countries.set_index("code").at[asked.origin, "name"]
    save_png(scenario_figure(runs, name, _title(scenario)), folder / "curves.png")
    write_csv(asked.world().reset_index(), folder / "daily.csv")
    if by_country:
        write_csv(asked.countries().reset_index(), folder / "daily_by_country.csv")
    return {label: run.totals() for label, run in runs.items()}


def one_population(people: float, disease: dict[str, Any], days: int, folder: Path) -> Outcomes:
    from pandemic_scope.core.reports.style import save_png
    from pandemic_scope.toll.reports.scenario_figures import population_figure
    from pandemic_scope.toll.simulation.single_population import solve_sird

    given = pd.DataFrame([disease])
    check_limits(given, refuse_in(given))
    if not 1 <= people <= 1e12:
        raise UserError(f"--population must be from 1 to 1e12, not {people:g}")
    first_cases = disease.get("first_cases", 1)
    if first_cases > people:
        raise UserError("--first-cases is more than --population")
    course = solve_sird(people, days=days, **disease)
    save_png(population_figure(course, _title(disease)), folder / "curves.png")
    write_csv(course.reset_index(), folder / "daily.csv")
    totals = course[["new_infected", "new_recovered", "new_dead"]].sum()
    totals["new_infected"] += first_cases
    return {"one population": dict(zip(TOTALS, totals.tolist(), strict=True))}
