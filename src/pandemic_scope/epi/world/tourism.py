"""The thesis's world: OpenFlights routes and World Bank volumes, with the gaps filled."""

from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field, PositiveInt

from pandemic_scope.core.settings import Settings
from pandemic_scope.data.starter import AirTables
from pandemic_scope.epi.world.flows import connected, international_routes, spread_departures
from pandemic_scope.epi.world.model import World
from pandemic_scope.errors import UserError

# The world is an input to an experiment, so the experiment's seed does not change it.
_FILL_SEED = 0


class TourismSettings(Settings):
    name: Literal["tourism"]
    last_year: Annotated[int, Field(ge=1995)]
    fill_trees: PositiveInt
    fill_folds: Annotated[int, Field(ge=2)]


def fill_volume(
    countries: pd.DataFrame, volume: str, other: str, settings: TourismSettings
) -> tuple[pd.Series, dict[str, Any]]:
    """Fill a volume by random forest, and give its cross-validated error beside a median fill's.

    The forest predicts log trips per head. A forest cannot extrapolate, so one fitted to trips
    would give every small island the traffic of the smallest country that reports.
    """
    from sklearn.dummy import DummyRegressor
    from sklearn.ensemble import RandomForestRegressor
    from sklearn.model_selection import KFold, cross_val_predict

    log_people = np.log10(countries["population"])
    log_other = np.log10(countries[other].clip(lower=1)) - log_people
    inputs = np.column_stack([log_people, countries[["latitude", "longitude"]], log_other])
    known = countries[volume].notna().to_numpy()
    if known.sum() < settings.fill_folds:
        raise UserError(f"only {known.sum()} countries report {volume}: too few to fill the rest")
    log_trips = np.log10(countries[volume].clip(lower=1))[known]
    per_head = log_trips - log_people[known]

    forest = RandomForestRegressor(settings.fill_trees, min_samples_leaf=2, random_state=_FILL_SEED)
    folds = KFold(settings.fill_folds, shuffle=True, random_state=_FILL_SEED)

    def error(model: Any, target: pd.Series) -> float:
        guesses = cross_val_predict(model, inputs[known], target, cv=folds)
        return round(float(np.abs(guesses - target).mean()), 4)

    report = {
        "reported": int(known.sum()),
        "filled": int((~known).sum()),
        "forest_log10_mae": error(forest, per_head),
        "median_log10_mae": error(DummyRegressor(strategy="median"), log_trips),
        "median_per_head_log10_mae": error(DummyRegressor(strategy="median"), per_head),
    }
    guesses = 10 ** (forest.fit(inputs[known], per_head).predict(inputs) + log_people)
    return countries[volume].fillna(guesses.round()), report


def build_tourism(tables: AirTables, settings: TourismSettings) -> tuple[World, dict[str, Any]]:
    """The world, whose ``*_filled`` columns flag the estimates, and a report on the fill."""
    routes = international_routes(tables)
    countries = connected(tables.countries, routes)
    report = {}
    for volume, other in (("departures", "arrivals"), ("arrivals", "departures")):
        countries[f"{volume}_filled"] = countries[volume].isna()
        countries[volume], report[volume] = fill_volume(countries, volume, other, settings)
    return spread_departures(countries, routes), report
