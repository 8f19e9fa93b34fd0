"""What ``hub_backtest`` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.forecasting.backtest import CASE
from pandemic_scope.forecasting.hub.scoring import league_table, relative_scores

_SIZES = 4


@dataclass(frozen=True, repr=False)
class HubBacktest(Findings):
    """``scores`` has a row for each model and task. The other frames sum it up."""

    hub: str
    season: str
    target: str
    model: str
    description: str
    baseline: str
    ensemble: str | None
    hub_models: Sequence[str]
    scores: pd.DataFrame
    names: Mapping[str, str]
    notes: list[str]
    warnings: list[str]

    @cached_property
    def models(self) -> pd.DataFrame:
        return league_table(self.scores)

    @property
    def by_horizon(self) -> pd.DataFrame:
        return relative_scores(self.scores, "horizon")

    @property
    def by_place(self) -> pd.DataFrame:
        return relative_scores(self.scores, "region").rename_axis(index={"region": "location"})

    @property
    def by_round(self) -> pd.DataFrame:
        return relative_scores(self.scores, "origin").rename_axis(index={"origin": "round"})

    @property
    def by_size(self) -> pd.DataFrame:
        """By the baseline's median: to sort tasks by their outcome would favour bold models."""
        medians = self.scores.loc[self.scores["method"] == self.baseline, [*CASE, "median"]]
        top = np.floor(np.log10(max(medians["median"].quantile(0.98), 1e-9)))
        edges = [10.0**power for power in np.arange(top - _SIZES + 2, top + 1)]
        labels = [f"under {edges[0]:,g}", *(f"from {edge:,g}" for edge in edges)]
        sizes = pd.cut(medians["median"], [-np.inf, *edges, np.inf], right=False, labels=labels)
        return relative_scores(self.scores.merge(medians[CASE].assign(size=sizes)), "size")

    def report(self) -> Report:
        from pandemic_scope.weekly.reports.season import season_report

        return season_report(self)
