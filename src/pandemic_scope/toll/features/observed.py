"""From a user's daily counts to the same ``Outbreaks`` that a simulation gives."""

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError
from pandemic_scope.toll.features.outbreaks import Outbreaks
from pandemic_scope.toll.simulation.settings import WINDOW_DAYS
from pandemic_scope.toll.simulation.window import Window, first_death_day


def _implied_recoveries(cases: Floats, deaths: Floats, recovery_days: float) -> Floats:
    recoveries, ill = np.zeros(len(cases)), 0.0
    for day in range(len(cases)):
        recoveries[day] = min(ill / recovery_days, max(ill + cases[day] - deaths[day], 0))
        ill += cases[day] - deaths[day] - recoveries[day]
        ill = max(ill, 0)
    return recoveries


def observed_outbreak(
    counts: pd.DataFrame,
    origin: str,
    recovery_days: float | None,
    n_closed: int,
    react_time: float,
) -> tuple[Outbreaks, list[str]]:
    """The outbreak as known on ``day_b``, and notes on how its counts were used.

    ``counts`` holds new cases, deaths and perhaps recoveries for each day from the first case.
    """
    notes = []
    cases, deaths = counts["cases"].to_numpy(float), counts["deaths"].to_numpy(float)
    day_a = first_death_day(deaths[None])
    if day_a[0] < 0:
        raise UserError("the counts hold no death, and the forecast starts from the first one")
    day_b = int(day_a[0]) + WINDOW_DAYS
    if len(counts) < day_b:
        have = len(counts) - day_a[0]
        raise UserError(f"need {WINDOW_DAYS} days of counts from the first death on, not {have}")
    if len(counts) > day_b:
        notes.append(f"the {len(counts) - day_b} day(s) after the two-week window were not used")
    cases, deaths = cases[:day_b], deaths[:day_b]

    if "recoveries" in counts:
        recoveries = counts["recoveries"].to_numpy(float)[:day_b]
    elif recovery_days is None:
        raise UserError("the counts have no recoveries, so give --recovery-days")
    else:
        recoveries = _implied_recoveries(cases, deaths, recovery_days)
        notes.append(
            "the counts have no recoveries, so they were worked out from the recovery time"
        )
    ill = np.cumsum(cases - deaths - recoveries)
    if ill.min() < -1e-6:
        raise UserError(
            f"by day {np.argmax(ill < -1e-6) + 1} of the counts, deaths and recoveries outnumber "
            "cases: the counts must start at the outbreak's first case"
        )

    daily = np.column_stack([ill.clip(0), cases, recoveries, deaths])
    window = Window.cut(daily[None], day_a, infected_at_start=0)
    if recovery_days is None:
        if not window.new_recovered.any():
            raise UserError("nobody recovers in the window, so give --recovery-days")
        recovery_days = float(window.infected[:, :-1].sum() / window.new_recovered.sum())
        notes.append(f"the recovery time was estimated from the counts as {recovery_days:.1f} days")
    known = (np.array([value]) for value in (recovery_days, n_closed, react_time))
    return Outbreaks(window, pd.Series([origin]), *known), notes
