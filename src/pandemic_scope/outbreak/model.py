"""Quantiles of log cumulative reported deaths, which never cross and are calibrated conformally.

One estimator serves all three targets: each example is stacked three times, with columns that say
which target is meant. It learns how far the log of the total will rise above today's.
"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.storage import read_json, write_json
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.quantiles import weighted_interval_score
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.model import FitRequest, ScaledModel
from pandemic_scope.learning.scaling import Scaling
from pandemic_scope.outbreak.features import DEATHS_SO_FAR
from pandemic_scope.outbreak.simulation.settings import TARGETS

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
MEDIAN = 2
# Roughly how far each target rises. Dividing by it keeps the world's total from ruling the loss.
_SPANS = np.array([1.0, 2.0, 5.0])
_FILE = "calibration.json"
_MOST_BINS, _ROWS_PER_BIN = 9, 300


def log_totals(deaths: Floats) -> Floats:
    """log(1 + deaths), with each whole count spread evenly over the unit round it.

    No interval can hold exactly half of a count that is nearly always the same. Spreading breaks
    such ties (Machado and Santos Silva, 2005). It is the same on every call.
    """
    return np.log1p(deaths + np.random.default_rng(0).uniform(-0.5, 0.5, deaths.shape))


def _tagged(x: Floats) -> Floats:
    tags = np.eye(len(TARGETS), dtype=np.float32)
    return np.hstack([x.astype(np.float32).repeat(len(tags), axis=0), np.tile(tags, (len(x), 1))])


def _stacked(scaling: Scaling, examples: Examples) -> tuple[Floats, Floats]:
    rise = log_totals(examples.targets) - examples.features[[DEATHS_SO_FAR]].to_numpy()
    return _tagged(scaling.inputs(examples.features)), (rise / _SPANS).ravel()


def score_quantiles(quantiles: Floats, deaths: Floats) -> dict[str, float]:
    """The pinball loss that is trained on, then the median's errors 4 weeks on, in deaths."""
    pinball = weighted_interval_score(log_totals(deaths), quantiles, LEVELS) / 2 / _SPANS
    return {
        "pinball": float(pinball.mean()),
        **score(deaths[:, 0], np.expm1(quantiles[:, 0, MEDIAN])),
    }


def unconditional_quantiles(train: Examples, features: pd.DataFrame) -> Floats:
    """The baseline: every total rises by the same quantiles of a factor, whatever else is known."""
    rise = log_totals(train.targets) - train.features[[DEATHS_SO_FAR]].to_numpy()
    return features[DEATHS_SO_FAR].to_numpy()[:, None, None] + np.quantile(rise, LEVELS, axis=0).T


@dataclass(frozen=True)
class QuantileModel(ScaledModel):
    # By target: the edges of bins of the predicted median, and each bin's shift of each level.
    edges: Floats | None = None
    shifts: Floats | None = None

    objective = "pinball"
    outputs = tuple(f"{target}_q{level:g}" for target in TARGETS for level in LEVELS)

    @classmethod
    def fit(cls, request: FitRequest) -> Self:
        if not getattr(get_family(request.family), "FITS_QUANTILES", False):
            raise UserError(f"the {request.family} family does not fit quantiles")
        scaling = Scaling.fit(request.train)
        estimator = request.fit_estimator(partial(_stacked, scaling), levels=tuple(LEVELS.tolist()))
        return cls(request.family, scaling, estimator)

    def log_quantiles(self, features: pd.DataFrame) -> Floats:
        """Rows by targets by ``LEVELS``, of log(1 + deaths)."""
        rise = self.estimator.predict(_tagged(self.scaling.inputs(features))).reshape(
            len(features), len(_SPANS), -1
        )
        quantiles = _raised(
            features[DEATHS_SO_FAR].to_numpy()[:, None, None] + np.sort(rise) * _SPANS[:, None]
        )
        if self.edges is None or self.shifts is None:
            return quantiles
        bins = (quantiles[:, :, MEDIAN, None] > self.edges).sum(axis=2)
        return _raised(quantiles + self.shifts[np.arange(len(_SPANS)), bins])

    def predict(self, features: pd.DataFrame) -> Floats:
        """A column for each of ``outputs``, in whole deaths and never fewer than those so far."""
        floor = features[DEATHS_SO_FAR].to_numpy()[:, None, None]
        logs: Floats = np.clip(self.log_quantiles(features), floor, np.log(1e10))
        return np.expm1(logs).round().reshape(len(features), -1)

    def point_forecast(self, features: pd.DataFrame) -> Floats:
        return self.predict(features)[:, MEDIAN]

    def score(self, examples: Examples) -> dict[str, float]:
        return score_quantiles(self.log_quantiles(examples.features), examples.targets)

    def calibrated(self, examples: Examples) -> Self:
        """Split conformal prediction, within bins of the predicted size, for each level apart.

        ``examples`` must have had no part in the fit.
        """
        quantiles = replace(self, shifts=None).log_quantiles(examples.features)
        n_bins = int(np.clip(len(examples) // _ROWS_PER_BIN // 3 * 3, 1, _MOST_BINS))
        edges = np.quantile(quantiles[:, :, MEDIAN], np.arange(1, n_bins) / n_bins, axis=0).T
        bins = (quantiles[:, :, MEDIAN, None] > edges).sum(axis=2)
        true, done = log_totals(examples.targets), np.full_like(quantiles, -np.inf)
        shifts = np.zeros((len(_SPANS), n_bins, len(LEVELS)))
        for target, level in np.ndindex(quantiles.shape[1:]):
            raw, row_bins = quantiles[:, target, level], bins[:, target]
            misses = true[:, target] - raw
            # A quantile is raised to those before it, so what they cover it covers at any shift.
            misses[true[:, target] <= _raised(done)[:, target, level]] = misses.min()
            for number in np.unique(row_bins):
                # "weibull" takes the rank (n + 1) p, which is the conformal one.
                shifts[target, number, level] = np.quantile(
                    misses[row_bins == number], LEVELS[level], method="weibull"
                )
            done[:, target, level] = raw + shifts[target, row_bins, level]
        return replace(self, edges=edges, shifts=shifts)

    def save(self, folder: Path) -> None:
        super().save(folder)
        if self.edges is not None and self.shifts is not None:
            write_json(
                folder / _FILE, {"edges": self.edges.tolist(), "shifts": self.shifts.tolist()}
            )

    @classmethod
    def load(cls, family: str, folder: Path) -> Self:
        stored = read_json(folder / _FILE)
        edges, shifts = np.array(stored["edges"]), np.array(stored["shifts"])
        return replace(super().load(family, folder), edges=edges, shifts=shifts)


def _raised(quantiles: Floats) -> Floats:
    """Rising with the level, and from 4 weeks to 12 to the world's total."""
    return np.maximum.accumulate(np.maximum.accumulate(quantiles, axis=2), axis=1)
