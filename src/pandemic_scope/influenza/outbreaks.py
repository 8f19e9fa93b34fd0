"""Train on the years before the test year, then give chances for it and for the weeks to come."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.counts import FluCounts
from pandemic_scope.influenza.covariate import Covariate
from pandemic_scope.influenza.panel import COVARIATE, POSITION, Panel
from pandemic_scope.influenza.settings import Outbreaks

MAIN_MODEL = "xgboost_gp"
WITH_COUNTS, WITHOUT_COUNTS = "with_counts", "without_counts"
_FEWEST_OF_EACH = 10


@dataclass(frozen=True, repr=False)
class FluOutbreaks(Findings):
    counts: FluCounts
    panel: Panel
    chances: (
        pd.DataFrame
    )  # a row for each setting, horizon, place and week; a column for each model
    scores: pd.DataFrame  # in the test year, by setting, horizon and model
    covariates: dict[str, list[str]]  # those that the lasso kept, by setting
    settings: Outbreaks

    @property
    def outlook(self) -> pd.DataFrame:
        """The main model's chances, by place and by weeks after the last count."""
        rows = self.chances[self.chances["setting"] == WITH_COUNTS]
        origins = rows["start"] - pd.to_timedelta(7 * rows["horizon"], "D")
        coming = rows[origins == self.panel.last_count]
        return coming.pivot(index="place", columns="horizon", values=MAIN_MODEL)

    def report(self) -> Report:
        from pandemic_scope.influenza.reports.outbreaks import outbreaks_report

        return outbreaks_report(self)


def forecast_outbreaks(
    flu: FluCounts,
    covariates: Sequence[Covariate],
    test_year: int | None,
    settings: Outbreaks,
    seed: int,
) -> FluOutbreaks:
    """With no ``test_year``, the last year is tested."""
    panel = Panel.of(flu, test_year, settings)
    horizons = sorted(set(settings.horizons))
    jobs = [(WITH_COUNTS, horizon) for horizon in horizons]
    if settings.without_counts:
        # A longer horizon then only makes dated covariates older, so one fit serves them all.
        jobs.append((WITHOUT_COUNTS, horizons[-1]))
    methods = [*dict.fromkeys(settings.models), MAIN_MODEL, "baselines"]
    frames, scores, kept = {}, {}, {}
    with progress_bar("Fitting", len(jobs) * len(methods), "models") as bar:
        for setting, horizon in jobs:
            training, asked = _split(panel.rows(horizon, covariates), panel)
            # TensorFlow is slow to load, so the checks above come first.
            from pandemic_scope.influenza.outbreak_models import OutbreakModels

            models = OutbreakModels(training, asked, setting == WITH_COUNTS, settings, seed)
            chances: dict[str, Floats] = {}
            for method in methods:
                chances |= getattr(models, method)()
                bar.update()
            rows = asked[["place", "start", "year", "week", *POSITION, "outbreak"]].assign(
                **chances
            )
            frames[setting, horizon] = rows
            scores[setting, horizon] = _scores(panel.tested(rows), list(chances), seed)
            kept[setting] = [name.removeprefix(COVARIATE) for name in models.covariates]
    levels = ["setting", "horizon"]
    every_row = pd.concat(frames, names=levels).reset_index(levels).reset_index(drop=True)
    return FluOutbreaks(flu, panel, every_row, pd.concat(scores, names=levels), kept, settings)


def _split(rows: pd.DataFrame, panel: Panel) -> tuple[pd.DataFrame, pd.DataFrame]:
    training = rows[rows["year"] < panel.test_year].dropna(subset="outbreak")
    if training["outbreak"].value_counts().reindex([0, 1], fill_value=0).min() < _FEWEST_OF_EACH:
        raise UserError(
            f"the training years need {_FEWEST_OF_EACH} weeks in outbreak and as many out of it:"
            " see flu.outbreaks.threshold"
        )
    return training, rows[(rows["year"] == panel.test_year) | (rows["start"] > panel.last_count)]


def _scores(rows: pd.DataFrame, models: Sequence[str], seed: int) -> pd.DataFrame:
    from pandemic_scope.forecasting.events import score_chances

    scores = [score_chances(rows["outbreak"], rows[name], rows["place"], seed) for name in models]
    return pd.DataFrame(scores, pd.Index(models, name="model"))
