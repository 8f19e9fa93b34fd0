"""The features stage: check the simulations, compute their features, and check those."""

import logging
from pathlib import Path

import pandas as pd

from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import MANIFEST, atomic_file, atomic_folder, read_json, seal
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import configured_features, feature_table, parquet_files
from pandemic_scope.toll.features.sets import FeatureSet
from pandemic_scope.toll.gates import check_features, check_simulations

log = logging.getLogger(__name__)


def split_features(simulations: Path, split: str, feature_set: FeatureSet) -> pd.DataFrame:
    tables, simulated = [], 0
    shards = sum(
        name.startswith(f"{split}-") for name in read_json(simulations / MANIFEST)["files"]
    )
    with progress_bar(f"Features of {split}", shards, "shards") as bar:
        for _, rows in parquet_files(simulations, "simulations", rf"{split}-\d+"):
            tables.append(feature_table(rows, feature_set))
            simulated += len(rows)
            bar.update()
    table = pd.concat(tables, ignore_index=True)
    if len(table) < simulated:
        left_out = simulated - len(table)
        log.warning("Left out %d %s scenarios with no two weeks after a death", left_out, split)
    return table


def write_features(target: Path, tables: dict[str, pd.DataFrame], config: Config) -> None:
    with atomic_folder(target) as draft:
        for split, table in tables.items():
            with atomic_file(draft / f"{split}.parquet") as file:
                table.to_parquet(file, index=False)
        seal(draft, "features", simulated=True, feature_set=config.features_name)


def features(project: Project, config: Config) -> None:
    feature_set, simulations = configured_features(project, config), project.data("simulations")
    splits = ("train", "validation", "test")
    check_simulations(project, config, "simulations", splits)
    tables = {split: split_features(simulations, split, feature_set) for split in splits}
    write_features(project.data("features"), tables, config)
    check_features(project, "features")
