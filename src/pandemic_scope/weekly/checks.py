"""What must hold of the weekly task's histories, simulations and examples."""

import numpy as np
import pandas as pd

from pandemic_scope.core.checks import rules
from pandemic_scope.core.checks.gate import Suite
from pandemic_scope.learning.datasets import Files, stacked_suite
from pandemic_scope.learning.examples import ID
from pandemic_scope.weekly.examples import TARGETS, WEIGHT
from pandemic_scope.weekly.features import HORIZONS
from pandemic_scope.weekly.histories import COLUMNS
from pandemic_scope.weekly.shards import WEEK_COLUMNS
from pandemic_scope.weekly.simulator import SOURCES

# Tables here are hundreds of columns wide, so each row is summed up first. A NaN in any cell
# makes its row's smallest and largest value NaN.


def history_suite(histories: pd.DataFrame) -> Suite:
    weeks = histories.groupby("history")["week"].transform("nunique")
    checks = [
        *rules.schema(*COLUMNS),
        rules.unique("history", "place", "week"),
        rules.between("value", 0, 1e12),
        rules.between("weeks", 2 * HORIZONS, 1e6, "a history needs weeks to forecast"),
    ]

    def locate(row: int) -> str:
        return "{history}, {place}, {week:%Y-%m-%d}".format(**histories.iloc[row].to_dict())

    return Suite("weekly_histories", "the histories", histories.assign(weeks=weeks), checks, locate)


def simulation_suite(name: str, folder: str, shards: Files) -> Suite:
    def summary(rows: pd.DataFrame) -> pd.DataFrame:
        values = rows[WEEK_COLUMNS].to_numpy()
        return rows.drop(columns=WEEK_COLUMNS).assign(
            smallest=values.min(1), largest=values.max(1), zeros=(values == 0).mean(1)
        )

    checks = [
        *rules.schema(ID, "source", "places", "disease", "last_day", "smallest", "largest"),
        rules.refers_to("source", SOURCES, "the simulator's sources"),
        rules.between("last_day", 0, 366),
        rules.between("smallest", 0, 1e12, "a count is never negative"),
        rules.between("largest", 0, 1e12),
        rules.between("zeros", 0, 0.5, "most places count something in most weeks", mostly=0.8),
    ]
    return stacked_suite(name, folder, ((file, summary(rows)) for file, rows in shards), checks)


def feature_suite(name: str, folder: str, splits: Files) -> Suite:
    earlier: set[int] = set()

    def summary(rows: pd.DataFrame) -> pd.DataFrame:
        features = rows.drop(columns=[ID, *TARGETS, WEIGHT]).to_numpy()
        shared = rows[ID].isin(earlier) & (rows[ID] >= 0)  # a history is split by season instead
        earlier.update(rows[ID].unique())
        return rows[[ID, WEIGHT]].assign(
            largest_feature=np.maximum(features.max(1), -features.min(1)),
            largest_change=rows[TARGETS].abs().max(axis=1),
            in_another_split=shared.astype(int),
        )

    checks = [
        *rules.schema(ID, WEIGHT, "largest_feature", "largest_change"),
        rules.between(WEIGHT, 0.01, 100),
        rules.between("largest_feature", 0, 100, "features are logs or shares"),
        rules.between("largest_change", 0, 5, "a 150-fold change is rare", mostly=0.97),
        rules.between("in_another_split", 0, 0, "a world belongs to one split"),
    ]
    return stacked_suite(name, folder, ((file, summary(rows)) for file, rows in splits), checks)
