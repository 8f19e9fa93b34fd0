"""Train on the years before the test year, then give chances for it and for the weeks to come."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.covariate import Covariate
from pandemic_scope.influenza.panel import COVARIATE, POSITION, Panel
from pandemic_scope.influenza.settings import Outbreaks

MAIN_MODEL = "xgboost_gp"
WITH_COUNTS, WITHOUT_COUNTS = "with_counts", "without_counts"
_FEWEST_OF_EACH = 10


@dataclass(frozen=True)
class Chances:
    # By setting and horizon: a row for each place and week, with a column for each model.
    frames: dict[tuple[str, int], pd.DataFrame]
    models: list[str]
    covariates: dict[str, list[str]]  # those that the lasso kept, by setting
    last_count: pd.Timestamp


def forecast_outbreaks(
    panel: Panel, covariates: Sequence[Covariate], settings: Outbreaks, seed: int
) -> Chances:
    horizons = sorted(set(settings.horizons))
    # With no counts, a longer horizon only makes dated covariates older. One fit serves them all.
    jobs = [(WITH_COUNTS, horizon) for horizon in horizons] + [
        (WITHOUT_COUNTS, horizons[-1])
    ] * settings.without_counts
    methods, frames, kept = [*dict.fromkeys(settings.models), MAIN_MODEL, "baselines"], {}, {}
    with progress_bar("Fitting", len(jobs) * len(methods), "models") as bar:
        for setting, horizon in jobs:
            rows = panel.rows(horizon, covariates)
            training, asked = (
                rows[rows["year"] < panel.test_year].dropna(subset="outbreak"),
                rows[rows["year"] >= panel.test_year],
            )
            if (
                training["outbreak"].value_counts().reindex([0, 1], fill_value=0).min()
                < _FEWEST_OF_EACH
            ):
                raise UserError(
                    f"the training years need {_FEWEST_OF_EACH} weeks in outbreak and as many out"
                    " of it: see flu.outbreaks.threshold"
                )
            from pandemic_scope.influenza.outbreak_models import Task

            task = Task(training, asked, setting == WITH_COUNTS, settings, seed)
            chances: dict[str, Floats] = {}
            for method in methods:
                chances |= getattr(task, method)()
                bar.update()
            frames[setting, horizon] = asked[
                ["place", "start", "year", "week", *POSITION, "outbreak"]
            ].assign(**chances)
            kept[setting] = [name.removeprefix(COVARIATE) for name in task.covariates]
    return Chances(frames, list(chances), kept, panel.counts.dropna(how="all").index[-1])
