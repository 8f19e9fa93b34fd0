"""What each ingredient of the weekly model adds, on one season of a forecast hub.

    python benchmarks/weekly_ingredients.py HUB SEASON

It takes the project's weekly champion or, without one, the shipped weights. With --tiny it scores
the same variants on a few weeks of one simulated world.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import MANIFEST
from pandemic_scope.forecasting.history import WEEK, History
from pandemic_scope.forecasting.hub.folder import Hub
from pandemic_scope.forecasting.hub.scoring import league_table, shared_scores
from pandemic_scope.forecasting.quantiles import HUB_LEVELS, weighted_interval_score
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.weekly.forecasters import BASELINES, FLAT, WeeklyForecaster, choose
from pandemic_scope.weekly.hub_season import Season
from pandemic_scope.weekly.model import WeeklyModel
from pandemic_scope.weekly.simulator import simulate


def variants(model: WeeklyModel) -> dict[str, Callable]:
    def given(forecast: Callable) -> Callable:
        def forecaster(history, horizons, rng=None):
            vintages = {day: earlier.values for day, earlier in history.vintages.items()}
            quantiles = forecast(history.values, max(horizons), history.target, vintages)
            return quantiles[:, np.array(horizons) - 1]

        return forecaster

    def without_dates(counts, horizons, target, vintages):
        def numbered(frame):
            return frame.set_axis((frame.index - counts.index[0]).days // WEEK)

        earlier = {day: numbered(frame) for day, frame in vintages.items()}
        return model.forecast(numbered(counts), horizons, target, earlier)

    def each_alone(counts, horizons, target, vintages):
        newest = dict(sorted(vintages.items())[-16:])
        alone = replace(model, recalibrates=False)
        return np.concatenate(
            [alone.forecast(counts[[p]], horizons, target, newest) for p in counts]
        )

    return {
        "whole model": WeeklyForecaster(model),
        "no name": given(lambda counts, h, _, vintages: model.forecast(counts, h, None, vintages)),
        "no calendar": given(without_dates),
        "no vintages": given(lambda counts, h, target, _: model.forecast(counts, h, target)),
        "no recalibration": WeeklyForecaster(replace(model, recalibrates=False)),
        "nor other places": given(each_alone),
    }


def families() -> dict[str, Callable]:
    """Each family that the project has trained."""
    manifests = Project.find(required=False).of_task("weekly").models.glob(f"*/{MANIFEST}")
    models = [Bundle.open(path.parent).model for path in sorted(manifests)]
    return {f"{m.family} alone": WeeklyForecaster(m) for m in models if len(m.members) == 1}


def on_a_hub(folder: str, name: str, forecasters: dict[str, Callable]) -> pd.DataFrame:
    season = Season(Hub(folder), name, None, None)
    forecasts = pd.concat([season.forecast(forecasters), *season.submitted()], ignore_index=True)
    cases = forecasts.merge(season.truth(None))
    return league_table(shared_scores(cases, season.baseline, season.hub.own_model("ensemble")))


def on_a_simulation(forecasters: dict[str, Callable]) -> pd.Series:
    values = simulate(np.random.default_rng(0), "influenza", 1, 4).values[0].astype(float)
    counts = pd.DataFrame(values.T, pd.date_range("2030-01-05", periods=values.shape[1], freq="7D"))
    history = History({"flu": counts.iloc[:-4]}, step_days=WEEK)
    scores = {
        name: weighted_interval_score(values[:, -4:], one(history, [1, 2, 3, 4]), HUB_LEVELS).mean()
        for name, one in forecasters.items()
    }
    return pd.Series(scores, name="WIS")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hub", nargs="?")
    parser.add_argument("season", nargs="?")
    parser.add_argument("--tiny", action="store_true")
    arguments = parser.parse_args()
    if not (arguments.tiny or arguments.season):
        parser.error("give a hub and a season, or --tiny")
    forecasters = {FLAT: BASELINES[FLAT], **variants(choose(None).forecaster.model), **families()}
    if arguments.tiny:
        scores = on_a_simulation(forecasters)
    else:
        scores = on_a_hub(arguments.hub, arguments.season, forecasters)
    print(scores.round(3).to_string())


if __name__ == "__main__":
    main()
