"""What goes with long or busy seasons: an elastic net over countries' seasons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.dummy import DummyRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import ElasticNet, ElasticNetCV
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler

from pandemic_scope.data.country_names import country_code, known_countries
from pandemic_scope.data.geography import positions
from pandemic_scope.data.weeks import middles
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.quantiles import band
from pandemic_scope.influenza.covariate import Covariate
from pandemic_scope.influenza.panel import POSITION
from pandemic_scope.influenza.reader import FluCounts
from pandemic_scope.influenza.settings import Drivers

OUTCOMES = {
    "season_length": "weeks above 5% of the season's own peak",
    "activity": "log10 of positive tests for each million people, or of the % of visits",
}
_IN_SEASON = 0.05
_FOLDS = 5
_MOSTLY_KNOWN = 0.5


@dataclass(frozen=True)
class Associations:
    coefficients: pd.DataFrame  # by covariate: the estimate, and its bootstrap interval
    cv_mae: dict[str, float]  # on countries that the fit did not see
    penalty: float
    l1_ratio: float


def country_seasons(
    flu: FluCounts, covariates: Sequence[Covariate], settings: Drivers
) -> pd.DataFrame:
    """A row for each place and season, which runs from July in the north and January in the
    south.
    """
    rows = flu.rows
    if settings.countries is not None:
        rows = rows[rows["code"].isin([country_code(name) or name for name in settings.countries])]
    dates, is_south = middles(rows["start"]), rows["code"].map(positions()["latitude"]) < 0
    values = {c.name: c.at(rows["code"], dates) for c in covariates if c.name not in POSITION}
    rows = rows.assign(season=dates.dt.year - ((dates.dt.month < 7) & ~is_south), is_south=is_south)
    rows = rows[
        ~(
            rows["season"].isin(settings.skip_years)
            | ((rows["season"] + 1).isin(settings.skip_years) & ~is_south)
        )
    ]
    inputs = pd.DataFrame(values, dates.index).groupby([rows["place"], rows["season"]]).mean()

    rows = rows.assign(
        value=100 * rows["count"] / rows["patients"] if flu.is_share else rows["count"]
    )
    by_season = rows.groupby(["place", "season"])
    is_high = rows["value"] > _IN_SEASON * by_season["value"].transform("max")
    per_million = (
        1e6
        * by_season["count"].sum()
        / by_season["code"].first().map(known_countries()["population"])
    )
    activity = by_season["value"].mean() if flu.is_share else per_million
    outcomes = pd.DataFrame(
        {
            "season_length": is_high.groupby([rows["place"], rows["season"]]).sum(),
            "activity": np.log10(activity.where(activity > 0)),
        }
    )
    seasons = outcomes.join(inputs)[
        (by_season["count"].count() >= settings.least_weeks)
        & (by_season["count"].sum() >= settings.least_count)
    ]
    if (places := seasons.index.get_level_values("place").nunique()) <= _FOLDS:
        raise UserError(
            f"drivers need over {_FOLDS} places with whole seasons, not {places}. To use every"
            " place, give flu.drivers.countries=null"
        )
    return seasons


def usable(seasons: pd.DataFrame) -> list[str]:
    inputs = seasons.drop(columns=list(OUTCOMES))
    return list(inputs.columns[(inputs.notna().mean() >= _MOSTLY_KNOWN) & (inputs.nunique() > 1)])


def _tuned(x: pd.DataFrame, y: pd.Series) -> Pipeline:
    places = x.index.get_level_values("place")
    folds = list(GroupKFold(min(_FOLDS, places.nunique())).split(x, groups=places))
    net = ElasticNetCV(l1_ratio=[0.1, 0.5, 0.9], alphas=30, cv=folds, max_iter=5000)
    return make_pipeline(
        SimpleImputer(strategy="median", keep_empty_features=True), MinMaxScaler(), net
    ).fit(x, y)


def associations(seasons: pd.DataFrame, outcome: str, settings: Drivers, seed: int) -> Associations:
    """Folds and resamples take whole countries, because a country's seasons are alike."""
    seasons = seasons.dropna(subset=outcome)
    x, y, places = (
        seasons[usable(seasons)],
        seasons[outcome],
        seasons.index.get_level_values("place"),
    )
    errors: dict[str, list[float]] = {"elastic_net": [], "mean": []}
    for fit, held in GroupKFold(_FOLDS).split(x, groups=places):
        for name, model in (
            ("elastic_net", _tuned(x.iloc[fit], y.iloc[fit])),
            ("mean", DummyRegressor().fit(x.iloc[fit], y.iloc[fit])),
        ):
            errors[name] += list(np.abs(model.predict(x.iloc[held]) - y.iloc[held]))

    model = _tuned(x, y)
    net, scaled, rng = model[-1], model[:-1].transform(x), np.random.default_rng(seed)
    rows_of = list(y.groupby(places).indices.values())
    draws = []
    for _ in range(settings.bootstraps):
        rows = np.concatenate(
            [rows_of[place] for place in rng.integers(len(rows_of), size=len(rows_of))]
        )
        draws.append(
            ElasticNet(net.alpha_, l1_ratio=net.l1_ratio_, max_iter=5000)
            .fit(scaled[rows], y.to_numpy()[rows])
            .coef_
        )
    interval = band(np.array(draws), 0.95)
    table = (
        pd.DataFrame(
            {"estimate": net.coef_, "lower": interval["lower"], "upper": interval["upper"]},
            x.columns.rename("covariate"),
        )
        + 0.0
    )
    return Associations(
        table,
        {name: float(np.mean(its)) for name, its in errors.items()},
        net.alpha_,
        net.l1_ratio_,
    )
