"""The realistic model from Python."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Unpack

from pandemic_scope.core.project import Project
from pandemic_scope.data.api import CaseSource, region_counts
from pandemic_scope.data.days import between
from pandemic_scope.data.hints import ReadOptions
from pandemic_scope.learning.champions import require_model
from pandemic_scope.learning.configure import common_config
from pandemic_scope.outbreak.forecaster import OutbreakForecaster, first_death
from pandemic_scope.outbreak.reports.forecast import OutbreakForecast

__all__ = ["OutbreakForecast", "predict_outbreak"]


def predict_outbreak(
    counts: CaseSource,
    region: str | None = None,
    *,
    origin: str | None = None,
    population: float | None = None,
    window: int | None = None,
    until: str | None = None,
    project: str | PathLike[str] | None = None,
    version: int | None = None,
    overrides: Sequence[str] = (),
    **options: Unpack[ReadOptions],
) -> OutbreakForecast:
    """Quantiles of one country's reported deaths, 4 and 12 weeks on, from its first weeks.

    The model reads ``window`` days after the first death: by default its usual number, or all the
    days to ``until``. ``origin`` names the country where the region is not one.
    """
    reported = region_counts(counts, region, ["cases", "deaths"], **options).until_flag(until)
    reported = reported.located(origin, population)
    if window is None and until:
        window = between(first_death(reported), reported.days[-1])
    home = Project.find(Path(project) if project else None, required=project is not None)
    model = require_model(home, common_config(home, overrides).tracking, "outbreak", version)
    return OutbreakForecaster.of(*model).forecast(reported, window)
