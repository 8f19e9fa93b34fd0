"""Equations for one trajectory, tested by running them over its last stretch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.equations.equations import Run
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.settings import Candidates, DiscoverSettings
from pandemic_scope.equations.sweep import Discovery, discover
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.logistic import fit_logistic

MIN_ROWS, MAX_ROWS = 20, 200_000


@dataclass(frozen=True)
class SingleFit:
    discovery: Discovery
    observed: pd.DataFrame  # the states, by time
    replayed: pd.DataFrame  # from the first row, over the training rows
    forecasts: dict[str, pd.DataFrame]  # from the last training row: sindy, and the baselines

    def test_errors(self) -> dict[str, float]:
        """Root mean squared errors on the held-out rows. One that diverged has NaN."""
        return {
            method: float(
                np.sqrt(np.mean((frame - self.observed.loc[frame.index]).to_numpy() ** 2))
            )
            for method, frame in self.forecasts.items()
        }

    @property
    def diverged(self) -> bool:
        return bool(
            self.replayed.isna().any(axis=None) or self.forecasts["sindy"].isna().any(axis=None)
        )


def discover_single(
    table: pd.DataFrame,
    inputs: Sequence[str],
    candidates: Candidates,
    settings: DiscoverSettings,
    is_running_total: bool = False,
) -> SingleFit:
    """``table`` is indexed by time. Its columns are states, except for the ``inputs``."""
    if not MIN_ROWS + candidates.lags <= len(table) <= MAX_ROWS:
        raise UserError(
            f"discovery needs {MIN_ROWS + candidates.lags} to {MAX_ROWS:,} rows, not {len(table):,}"
        )
    states = table.drop(columns=list(inputs))
    run = Run(
        table.index.to_numpy(float), states.to_numpy(float), table[list(inputs)].to_numpy(float)
    )
    steps = np.diff(run.time)
    if candidates.form == "discrete" and np.ptp(steps) > 0.01 * steps.mean():
        raise UserError("the discrete form needs evenly spaced times: use --form continuous")
    n = min(
        max(round(len(run) * (1 - settings.test_share)), MIN_ROWS // 2 + candidates.lags),
        len(run) - 1,
    )
    found = discover(Library.of(candidates, list(states), inputs), [run.head(n)], settings)

    ahead = np.arange(1, len(run) - n + 1, dtype=float)[:, None]
    forecasts = {"sindy": found.equations.simulate(run, n - 1)[1:]}
    if is_running_total:
        total = run.states[:n, 0]
        forecasts["logistic"] = fit_logistic(total)(n - 1.0 + ahead)
        forecasts["persistence"] = total[-1] + ahead * np.diff(total[-8:]).mean()
    else:
        forecasts["persistence"] = run.states[n - 1] + 0 * ahead
    replayed = found.equations.simulate(run, candidates.lags, n)
    return SingleFit(
        found,
        states,
        pd.DataFrame(replayed, table.index[candidates.lags : n], states.columns),
        {name: pd.DataFrame(v, table.index[n:], states.columns) for name, v in forecasts.items()},
    )
