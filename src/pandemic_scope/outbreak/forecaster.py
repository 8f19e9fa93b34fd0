"""Quantiles of one country's deaths, from its reports."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import Day, after, between, in_words
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.importance import shapley_values
from pandemic_scope.learning.unusual import is_far, out_of_range
from pandemic_scope.learning.world_task import world_of
from pandemic_scope.outbreak.features import GROUPS, country_facts, reported_features
from pandemic_scope.outbreak.model import LEVELS, MEDIAN, QuantileModel
from pandemic_scope.outbreak.reports.forecast import OutbreakForecast
from pandemic_scope.outbreak.simulation.reported import REPORTED, reported_so_far
from pandemic_scope.outbreak.simulation.settings import TARGETS

_BACKGROUND_ROWS = 24


def first_death(counts: Counts) -> Day:
    has_died = counts.total["deaths"] >= 1
    if not has_died.any():
        raise UserError("the counts hold no death, and the forecast starts from the first one")
    return has_died.idxmax()


def _period_warnings(counts: Counts) -> list[str]:
    if counts.period == "daily":
        return []
    return [
        f"these counts are {counts.period}, and the model learned from daily ones. The days between"
        " reports were interpolated, and the first death may have come before it was reported"
    ]


@dataclass(frozen=True)
class OutbreakForecaster:
    bundle: Bundle
    model: QuantileModel
    version: int | None
    facts: pd.DataFrame  # of the model's world

    @classmethod
    def of(cls, bundle: Bundle, version: int | None) -> "OutbreakForecaster":
        assert isinstance(bundle.model, QuantileModel)
        return cls(bundle, bundle.model, version, country_facts(world_of(bundle)))

    def known(self, counts: Counts, window: int | None) -> Counts:
        """The counts up to ``window`` days after the first death: by default, the model's usual
        number.
        """
        if counts.period == "monthly":
            raise UserError(
                "these counts are monthly, and the model reads an outbreak's first weeks"
            )
        settings, first = self.bundle.details["recipe"]["realistic"], first_death(counts)
        least, most = settings["windows"]
        have = between(first, counts.total[["cases", "deaths"]].dropna().index.max())
        days = min(settings["window_days"], have) if window is None else window
        if not least <= days <= most or days > have:
            raise UserError(
                f"the model reads {least} to {most} days after the first death, which was on"
                f" {in_words(first)}. The counts have {have}"
                + (f", and {window} were asked for" if window is not None else "")
            )
        # The window ends on a report, since nothing is known of the days after one.
        reports = counts.report_days
        last = (
            after(first, days)
            if counts.period == "daily"
            else reports[reports <= after(first, days)][-1]
        )
        if between(first, last) < least:
            raise UserError(
                f"no report lies {least} to {days} days after the first death: widen --window"
            )
        return counts.until(last)

    def features(self, known: Counts) -> tuple[pd.DataFrame, list[str]]:
        """One row, and notes on anything that had to be assumed."""
        notes = []
        total = known.total[["cases", "deaths"]].interpolate().fillna(0)
        total = total.assign(cases=total.max(axis=1))[::-1].cummin()[::-1]
        if any(flaw.kind in ("gap", "fall") for flaw in known.flaws):
            notes.append("gaps were bridged, and a total that later fell was lowered to match")
        if total["deaths"].iloc[-1] < 1:
            raise UserError(
                "the first death was later taken back, so there is none to forecast from"
            )
        if known.total["deaths"].iloc[0] >= 1:
            notes.append(
                "the counts have a death on their first day, which was taken for the first death"
            )
        population = known.population or self.facts["population"].get(known.code)
        if population is None:
            population = self.facts["population"].median()
            notes.append(
                f"the place is not known, so it was given {population:,.0f} people: set --origin or"
                " --population"
            )
        travellers = self.facts["travellers"].get(known.code)
        if travellers is None:
            travellers = population * (self.facts["travellers"] / self.facts["population"]).median()
            notes.append(
                "the place is not in the model's air network, so it was given the usual traffic for"
                " its size"
            )
        row = pd.DataFrame(
            [reported_so_far(np.diff(total.to_numpy().T, prepend=0))], columns=REPORTED
        )
        return reported_features(row.assign(population=population, travellers=travellers)), notes

    def quantiles(self, features: pd.DataFrame) -> pd.DataFrame:
        """Targets by levels, in whole deaths."""
        return pd.DataFrame(
            self.model.predict(features).reshape(len(TARGETS), -1),
            TARGETS,
            LEVELS,
        )

    def is_unusual(self, features: pd.DataFrame) -> bool:
        """Whether the counts are unlike those of every simulation."""
        outside = list(out_of_range(self.model.scaling, features.iloc[0].to_dict()))
        return bool(outside) or is_far(self.model.scaling, self.bundle.details["inputs"], features)

    def warnings(self, features: pd.DataFrame) -> list[str]:
        warnings = []
        if self.is_unusual(features):
            warnings.append(
                "these counts are unlike any that were simulated, so the intervals may not hold"
            )
            warnings += out_of_range(self.model.scaling, features.iloc[0].to_dict())
        if self.bundle.details["smoke"]:
            warnings.append("this model comes from a smoke run, and is not fit for forecasting")
        return warnings

    def forecast(self, counts: Counts, window: int | None = None) -> OutbreakForecast:
        known, model = self.known(counts, window), self.model
        features, notes = self.features(known)
        if unused := len(counts.days) - len(known.days):
            notes.insert(
                0,
                f"the {unused} day(s) after {in_words(known.days[-1])} were not used: see --window",
            )
        background = pd.DataFrame(self.bundle.details["inputs"]["reference"]).head(_BACKGROUND_ROWS)
        usual, shares = shapley_values(
            lambda rows: model.log_quantiles(rows)[:, 0, MEDIAN],
            features.iloc[0],
            background,
            GROUPS,
        )
        return OutbreakForecast(
            counts=counts,
            origin=known.days[-1],
            quantiles=self.quantiles(features),
            usual_median=float(np.expm1(usual)),
            drivers={
                name: float(np.exp(shares[name]))
                for name in sorted(shares, key=lambda name: -abs(shares[name]))
            },
            features=features.iloc[0].to_dict(),
            family=model.family,
            version=self.version,
            notes=notes,
            warnings=[*known.warnings(), *_period_warnings(known), *self.warnings(features)],
        )
