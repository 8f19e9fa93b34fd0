"""The realistic model's scores on the test set."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.forecasting.quantiles import central_interval, covers
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.model import Model
from pandemic_scope.outbreak.model import (
    LEVELS,
    MEDIAN,
    QuantileModel,
    log_totals,
    score_quantiles,
    unconditional_quantiles,
)
from pandemic_scope.outbreak.simulation.settings import TARGETS


def _scores(quantiles: Floats, test: Examples) -> dict[str, float]:
    errors = np.abs(quantiles[:, :, MEDIAN] - np.log1p(test.targets)).mean(axis=0)
    by_target = {
        target.replace("deaths", "log_mae"): float(error)
        for target, error in zip(TARGETS, errors, strict=True)
    }
    return score_quantiles(quantiles, test.targets) | by_target


def _coverage(quantiles: Floats, printed: Floats, test: Examples) -> dict[str, Any]:
    """By target and interval. Ties are broken at random, except in ``whole_counts``, which is what
    the printed bounds hold with both ends included."""
    found: dict[str, Any] = {}
    for n, target in enumerate(TARGETS):
        thirds = np.array_split(np.argsort(quantiles[:, n, MEDIAN], kind="stable"), 3)
        for mass in (0.5, 0.9):
            hits = covers(
                log_totals(test.targets)[:, n], *central_interval(quantiles[:, n], LEVELS, mass)
            )
            found.setdefault(target, {})[f"{mass:.0%}"] = {
                "overall": float(hits.mean()),
                **{
                    name: float(hits[rows].mean())
                    for name, rows in zip(("small", "middle", "large"), thirds, strict=True)
                },
                "whole_counts": float(
                    covers(
                        test.targets[:, n], *central_interval(printed[:, n], LEVELS, mass)
                    ).mean()
                ),
            }
    return found


def scores_and_coverage(
    models: Mapping[str, Model], train: Examples, test: Examples
) -> dict[str, Any]:
    scores, coverage = {}, {}
    for family, model in models.items():
        assert isinstance(model, QuantileModel)
        quantiles = model.log_quantiles(test.features)
        printed = model.predict(test.features).reshape(quantiles.shape)
        scores[family] = _scores(quantiles, test)
        coverage[family] = _coverage(quantiles, printed, test)
    baseline = _scores(unconditional_quantiles(train, test.features), test)
    return {"models": scores, "coverage": coverage, "baseline": baseline}
