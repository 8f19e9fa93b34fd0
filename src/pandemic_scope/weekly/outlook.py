"""Forecast one target, say which places are rising, and test the model on the same counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.forecasting.backtest import QUANTILES, Backtest
from pandemic_scope.forecasting.hub.scoring import league_table, shared_scores
from pandemic_scope.forecasting.hub.submission import rounded
from pandemic_scope.forecasting.quantiles import HUB_LEVELS
from pandemic_scope.weekly.counts import SHORT_WEEKS, WeeklyCounts, weeks_after
from pandemic_scope.weekly.forecasters import FLAT, Chosen

RISING, UNCLEAR, FALLING = "rising", "no clear change", "falling"
CLEAR_CHANCE = 0.7
_LEVEL_WEEKS = 3
_TREND_STEP = 2  # one week is mostly noise, and four may be past a peak

_TEST_WEEKS = 52
_MOST_ORIGINS = 13
_FEWEST_ORIGINS = 4
_MOST_PLACES_TESTED = 100


@dataclass(frozen=True)
class PastSkill:
    """How the model and the baselines would have done on earlier weeks of the same counts."""

    table: pd.DataFrame  # by model
    origins: pd.Index
    places: int
    on_vintages: bool


@dataclass(frozen=True)
class Outlook:
    counts: WeeklyCounts
    forecasts: pd.DataFrame  # a row for each ``place`` and ``week``, with its ``QUANTILES``
    warnings: list[str]
    skill: PastSkill | None = None

    @cached_property
    def weeks(self) -> pd.Index:
        return pd.Index(self.forecasts["week"].unique()).sort_values()

    @property
    def trend_week(self) -> pd.Timestamp | int:
        """The week that is compared with the newest report."""
        coming = self.weeks[self.weeks > self.counts.last_week]
        return coming[:_TREND_STEP][-1] if len(coming) else self.weeks[-1]

    @cached_property
    def places(self) -> pd.DataFrame:
        """For each place, its newest report and the forecast of ``trend_week``."""
        rows = self.forecasts[self.forecasts["week"] == self.trend_week].set_index("place")
        frame, quantiles = self.counts.frame[rows.index], rows[QUANTILES].to_numpy()
        latest = frame.ffill().iloc[-1].to_numpy()
        # A count must move by a whole case to have changed.
        is_whole = (frame.fillna(0) % 1 == 0).all().to_numpy()
        margin = np.where(is_whole, 0.5, 1e-9)
        # A return from one freak week to the usual level is not a trend.
        usual = frame.ffill().tail(_LEVEL_WEEKS).mean().to_numpy()
        rise = 1 - _chance_below(quantiles, np.maximum(latest, usual) + margin)
        fall = _chance_below(quantiles, np.minimum(latest, usual) - margin)
        # Against a report of months ago, a rise says nothing of today's trend.
        is_silent = self.counts.is_silent()[rows.index].to_numpy()
        table = {
            "name": rows.index.map(self.counts.name),
            "latest": latest,
            "lower_95": rounded(rows["q0.025"].to_numpy()),
            "median": rounded(rows["q0.5"].to_numpy()),
            "upper_95": rounded(rows["q0.975"].to_numpy()),
            "chance_of_rise": rise.round(2),
            "trend": np.select(
                [is_silent, rise >= CLEAR_CHANCE, fall >= CLEAR_CHANCE],
                [UNCLEAR, RISING, FALLING],
                UNCLEAR,
            ),
            "is_total": rows.index.isin(self.counts.totals),
            "caution": self.counts.cautions()[rows.index],
        }
        return pd.DataFrame(table, rows.index).rename_axis("location")


def _chance_below(quantiles: Floats, values: Floats) -> Floats:
    """Beyond the outer quantiles it is given as 1% or 99%."""
    pairs = zip(quantiles, values, strict=True)
    return np.array([np.interp(value, row, HUB_LEVELS) for row, value in pairs])


def forecast_weeks(counts: WeeklyCounts, job: Backtest) -> pd.DataFrame:
    """The job's forecasts, each with its ``place`` and ``week``."""
    made = job.forecast(counts.history())
    return made.assign(place=made["region"], week=weeks_after(counts.last_week, made["horizon"]))


def failure_warnings(counts: WeeklyCounts, made: pd.DataFrame, model: Chosen) -> list[str]:
    failed = made.loc[made["failure"] != "", "place"].unique()
    if not len(failed):
        return []
    return [
        f"{model.description} has no forecast of {counts.target} for {counts.listed(failed)}:"
        " the flat baseline's is given"
    ]


def make_outlook(counts: WeeklyCounts, model: Chosen, horizons: int, test: bool) -> Outlook:
    steps = range(1, horizons + 1)
    made = forecast_weeks(counts, Backtest(model.with_flat(), steps))
    made = made[made["method"] == model.name]
    warnings = [*counts.warnings(), *failure_warnings(counts, made, model)]
    skill = past_skill(counts, model, horizons) if test else None
    if skill and (hindsight := model.hindsight(skill.origins[0])):
        warnings.append(hindsight)
    return Outlook(counts, made, warnings, skill)


def past_skill(counts: WeeklyCounts, model: Chosen, horizons: int) -> PastSkill | None:
    """From origins spread over the last year; or None if the history is too short for that."""
    if counts.frame.shape[1] > _MOST_PLACES_TESTED:
        by_size = counts.frame.tail(_TEST_WEEKS).mean().dropna().sort_values(kind="stable").index
        counts = counts.of_places(sorted(_spread_over(by_size, _MOST_PLACES_TESTED)))
    weeks = counts.frame.dropna(how="all").index[SHORT_WEEKS - 1 : -1][-_TEST_WEEKS:]
    first_vintage = {frame.index[-1]: day for day, frame in reversed([*counts.vintages.items()])}
    on_vintages = weeks.isin(list(first_vintage)).sum() >= _FEWEST_ORIGINS
    if on_vintages:
        weeks = weeks[weeks.isin(list(first_vintage))]
    if len(weeks) < _FEWEST_ORIGINS:
        return None
    origins = _spread_over(weeks, _MOST_ORIGINS)
    job, final = Backtest(model.with_baselines(), range(1, horizons + 1)), counts.history()
    parts = []
    with progress_bar("Testing on past weeks", len(origins), "origins") as bar:
        for week in origins:
            known = (
                counts.published_by(first_vintage[week]) if on_vintages else counts.through(week)
            )
            parts.append(job.with_outcomes(job.forecast(known.history()), final, week))
            bar.update()
    made = pd.concat(parts, ignore_index=True)
    scores = shared_scores(made[~made["region"].isin(counts.totals)], FLAT, None)
    if not scores["wis_baseline"].sum() > 0:
        return None
    table = league_table(scores)
    # A seasonal baseline with no past year to go by is the flat one under another name.
    table = table[(table["failures"] < table["tasks"]) | (table.index == model.name)]
    return PastSkill(table, origins, scores["region"].nunique(), bool(on_vintages))


def _spread_over(items: pd.Index, most: int) -> pd.Index:
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]
