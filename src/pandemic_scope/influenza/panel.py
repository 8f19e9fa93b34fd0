"""Every place's weeks, and what a forecaster of outbreaks may know about each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.data.geography import positions
from pandemic_scope.data.weeks import middles, weeks_from_dates
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.covariate import Covariate
from pandemic_scope.influenza.reader import FluCounts
from pandemic_scope.influenza.settings import Outbreaks

POSITION = ["latitude", "longitude"]
SEASON = ["week_sin", "week_cos"]
RECENT = ["level", "level_1", "change_3", "everyone", "everyone_change", "usual_change"]
_MORE_RECENT = ["level_2", "level_3", "silent_weeks", "season_peak", "last_year", "usual_level"]
_LEVEL_LIMIT = 4.0
_YEAR = 52


@dataclass(frozen=True)
class Panel:
    """Frames of weeks by places. A ``level`` is the log of a count over its place's threshold."""

    counts: pd.DataFrame
    weeks: pd.DataFrame  # the year and the week of each row, running on past the last count
    thresholds: pd.Series
    codes: dict[str, str]
    test_year: int
    left_out: list[str]

    @classmethod
    def of(cls, flu: FluCounts, test_year: int, settings: Outbreaks) -> Self:
        """The thresholds, like everything else that is learned, come from before ``test_year``."""
        rows = flu.rows[
            flu.rows["year"].between(test_year - settings.training_years, test_year)
        ].dropna(subset="count")
        training = rows[rows["year"] < test_year]
        if training["year"].nunique() < 2 or (rows["year"] != test_year).all():
            years = flu.rows.dropna(subset="count")["year"]
            raise UserError(
                f"--test-year {test_year} needs counts in that year and in two before it;"
                f" {flu.files} covers {years.min()} to {years.max()}"
            )
        thresholds = settings.threshold * training.groupby("place")["count"].max()
        thresholds = thresholds[thresholds > 0]
        last = rows["start"].max() + pd.Timedelta(weeks=max(settings.horizons))
        starts = pd.date_range(rows["start"].min(), last, freq="7D", name="start")
        counts = rows.pivot(index="start", columns="place", values="count").reindex(
            starts, columns=thresholds.index
        )
        left_out = sorted(set(rows["place"]) - set(thresholds.index))
        return cls(
            counts,
            weeks_from_dates(starts.to_series(), flu.calendar),
            thresholds,
            flu.codes,
            test_year,
            left_out,
        )

    def rows(self, horizon: int, covariates: Sequence[Covariate]) -> pd.DataFrame:
        """For each week and place: the ``outbreak`` and ``target`` level, and what was known
        ``horizon`` weeks before.
        """
        target = np.log((self.counts + 0.5) / (self.thresholds + 0.5)).clip(
            -_LEVEL_LIMIT, _LEVEL_LIMIT
        )
        outbreak = (self.counts > self.thresholds).astype(float).mask(self.counts.isna())
        level = target.ffill(limit=4).shift(horizon)
        everyone = level.mean(axis=1)
        usual = self._in_other_years(target)
        reported = pd.DataFrame(
            np.arange(len(target))[:, None] * target.notna().to_numpy(),
            target.index,
            target.columns,
        )
        columns = {
            "outbreak": outbreak,
            "target": target,
            "climatology": self._in_other_years(outbreak),
            "level": level,
            **{f"level_{lag}": level.shift(lag) for lag in (1, 2, 3)},
            "change_3": level - level.shift(3),
            "silent_weeks": (
                (-reported.cummax())
                .add(np.arange(len(target)), axis=0)
                .shift(horizon)
                .clip(upper=30)
            ),
            "season_peak": level.rolling(20, min_periods=1).max(),
            "last_year": target.rolling(3, min_periods=1, center=True).mean().shift(_YEAR),
            "usual_level": usual,
            "usual_change": usual - usual.shift(horizon),
        }
        rows = pd.DataFrame({name: frame.stack() for name, frame in columns.items()}).reset_index()
        rows = rows.join(self.weeks[["year", "week"]], on="start")
        for name, values in {"everyone": everyone, "everyone_change": everyone.diff(2)}.items():
            rows[name] = rows["start"].map(values)
        angle = 2 * np.pi * rows["week"] / _YEAR
        rows = rows.assign(
            time=(rows["start"] - rows["start"].min()).dt.days / 365.25,
            week_sin=np.sin(angle),
            week_cos=np.cos(angle),
        )

        codes, origin_end = (
            rows["place"].map(self.codes),
            rows["start"] + pd.Timedelta(days=6 - 7 * horizon),
        )
        known = {
            c.name: c.known_on(codes, middles(rows["start"]) if c.rule == "normal" else origin_end)
            for c in covariates
        }
        for name in POSITION:
            rows[name] = pd.Series(known.pop(name, np.nan), rows.index).fillna(
                codes.map(positions()[name])
            )
        return rows.assign(**{f"{COVARIATE}{name}": values for name, values in known.items()})

    def _in_other_years(self, values: pd.DataFrame) -> pd.DataFrame:
        """Each week's mean over the training years, leaving out its own, within a week either
        side.
        """
        week, training = (
            self.weeks["week"].clip(upper=_YEAR),
            values[self.weeks["year"] < self.test_year],
        )
        own_year, found = self.weeks["year"], values * np.nan
        for year, rows in own_year.groupby(own_year).groups.items():
            others = training[own_year.loc[training.index] != year].groupby(week)
            sums, counts = (
                table.reindex(range(1, _YEAR + 1), fill_value=0).to_numpy()
                for table in (others.sum(), others.count())
            )
            sums, counts = (
                sum(np.roll(table, shift, axis=0) for shift in (-1, 0, 1))
                for table in (sums, counts)
            )
            found.loc[rows] = (sums / np.where(counts, counts, np.nan))[week[rows] - 1]
        return found


COVARIATE = "covariate:"


def tree_inputs(covariates: Sequence[str], with_counts: bool) -> list[str]:
    return [
        "week",
        *SEASON,
        *POSITION,
        *covariates,
        *(["climatology", *RECENT, *_MORE_RECENT] if with_counts else []),
    ]
