"""Read the sealed Parquet folders that the stages hand to one another."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import fingerprint, unseal
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.errors import UserError
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.examples import ID, TARGET, Examples
from pandemic_scope.toll.features.outbreaks import Outbreaks
from pandemic_scope.toll.features.sets import FeatureSet
from pandemic_scope.toll.simulation.window import WINDOW_COLUMNS


def parquet_files(folder: Path, kind: str, stem: str = ".*") -> Iterator[tuple[str, pd.DataFrame]]:
    """The name and rows of each file whose stem matches, once the whole folder proves intact."""
    for name in unseal(folder, kind)["files"]:
        if re.fullmatch(rf"{stem}\.parquet", name):
            yield name, pd.read_parquet(folder / name)


def read_simulations(folder: Path, split: str, columns: list[str] | None = None) -> pd.DataFrame:
    shards = parquet_files(folder, "simulations", rf"{split}-\d+")
    return pd.concat((rows[columns or rows.columns] for _, rows in shards), ignore_index=True)


def configured_features(project: Project, config: Config) -> FeatureSet:
    return config.feature_set(read_world(project.data("world")))


def feature_table(simulations: pd.DataFrame, feature_set: FeatureSet) -> pd.DataFrame:
    """Id, features and toll. Outbreaks without two weeks after a first death have no row."""
    usable = simulations[simulations[WINDOW_COLUMNS[0]].notna()]
    features = feature_set.compute(Outbreaks.from_simulations(usable)).set_axis(usable.index)
    return pd.concat([usable[ID], features, usable[TARGET]], axis=1)


def read_examples(project: Project, split: str) -> Examples:
    ((name, rows),) = parquet_files(project.data("features"), "features", split)
    if len(rows) < 20:
        raise UserError(f"only {len(rows)} scenarios in {name} have a first death to forecast from")
    return Examples.from_frame(rows)


def training_examples(project: Project) -> Examples:
    """The random training scenarios, and after them any error-guided ones."""
    folders = (project.data("features"), project.data("extra/features"))
    frames = [rows for folder in folders for _, rows in parquet_files(folder, "features", "train")]
    return Examples.from_frame(pd.concat(frames, ignore_index=True))


def data_hash(project: Project) -> str:
    """Identifies the features and tolls of every split."""
    names = ("features", "extra/features")
    return fingerprint([unseal(project.data(name), "features")["files"] for name in names])
