"""What ``forecast`` and ``hub_submission`` return."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.forecasting.backtest import QUANTILES
from pandemic_scope.forecasting.hub.submission import rounded
from pandemic_scope.forecasting.quantiles import HUB_LEVELS
from pandemic_scope.weekly.counts import weeks_after
from pandemic_scope.weekly.forecasters import Chosen
from pandemic_scope.weekly.outlook import Outlook
from pandemic_scope.weekly.reports.forecast import forecast_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class WeeklyForecast(Findings):
    """A forecast of each target and place in a table."""

    outlooks: Sequence[Outlook]
    model: Chosen
    notes: list[str]
    warnings: list[str]

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        """forecast.csv. As in the US hubs, horizon 0 is the first week that has no report yet."""
        return pd.concat(map(_hubverse_rows, self.outlooks), ignore_index=True)

    @property
    def places(self) -> pd.DataFrame:
        """For each target and place: its newest report, its trend, and any caution."""
        return pd.concat({o.counts.target: o.places for o in self.outlooks}, names=["target"])

    @property
    def backtest(self) -> pd.DataFrame | None:
        """How the model and the baselines would have done on earlier weeks, if history allows."""
        tables = {o.counts.target: o.skill.table for o in self.outlooks if o.skill}
        return pd.concat(tables, names=["target"]) if tables else None

    def plot(self, name: str | None = None) -> "Figure":
        """Fan charts of the largest places, or of the one with this code or name."""
        from pandemic_scope.weekly.reports.figures import fan_figure

        if name is None:
            return fan_figure([(o, o.places["latest"].nlargest(6).index) for o in self.outlooks])
        found = []
        for outlook in self.outlooks:
            names = outlook.places["name"]
            found.append((outlook, names.index[(names.index == name) | (names == name)]))
        if not any(len(places) for _, places in found):
            raise UserError(f"there is no place {name!r}.{suggestion(name, self.places['name'])}")
        return fan_figure(found)

    def report(self) -> Report:
        report = forecast_report(self.outlooks, self.model, self.notes, self.warnings)
        report.files = {"forecast.csv": self.quantiles, "places.csv": self.places}
        if self.backtest is not None:
            report.files["backtest.csv"] = self.backtest
        return report


@dataclass(frozen=True, repr=False)
class Submission(WeeklyForecast):
    """A forecast in a hub's own columns, which has passed the hub's rules."""

    round: str
    file_name: str
    rows: pd.DataFrame
    content: bytes

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        rows = self.rows[self.rows["output_type"] == "quantile"]
        return rows.astype({"output_type_id": float})

    def report(self) -> Report:
        opening = f"{self.file_name} has {len(self.rows):,} rows, and passes the hub's rules."
        report = forecast_report(self.outlooks, self.model, self.notes, self.warnings, opening)
        report.summary |= {
            "submission": self.file_name,
            "round": self.round,
            "rows": len(self.rows),
        }
        report.files = {self.file_name: self.content}
        return report


def _hubverse_rows(outlook: Outlook) -> pd.DataFrame:
    made = outlook.forecasts
    tasks = pd.DataFrame(
        {
            "reference_date": weeks_after(outlook.counts.last_week, 1),
            "target": outlook.counts.target,
            "horizon": made["horizon"] - 1,
            "target_end_date": made["week"],
            "location": made["place"].astype(str),
        }
    )
    return tasks.iloc[np.arange(len(tasks)).repeat(len(HUB_LEVELS))].assign(
        output_type="quantile",
        output_type_id=np.tile(HUB_LEVELS, len(tasks)),
        value=rounded(made[QUANTILES].to_numpy().ravel()),
    )
