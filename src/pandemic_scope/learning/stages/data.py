"""The stages that make a task's data. Each check runs in the stage that first relies on them."""

import logging
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from pandemic_scope.core.engine import usable_cores
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.side_by_side import side_by_side
from pandemic_scope.core.storage import MANIFEST, atomic_folder, read_json, seal, write_json
from pandemic_scope.learning.datasets import parquet_files, read_shards, write_features
from pandemic_scope.learning.examples import ID
from pandemic_scope.learning.stages.shards import write_shards
from pandemic_scope.learning.task import Task

log = logging.getLogger(__name__)

_MOST_AT_ONCE = 4  # shards, which bounds the memory


def world(task: Task[Any]) -> None:
    with atomic_folder(task.project.data("world")) as draft:
        task.prepare_world(draft)
        write_json(draft / "task.json", {"task": task.name})  # DVC does not keep an empty folder


def simulate(task: Task[Any]) -> None:
    write_shards(task, task.scenario_ids(), task.project.data("simulations"))


def features(task: Task[Any]) -> None:
    check_simulations(task, "simulations", task.example_splits)
    tables = {}
    for split in task.example_splits:
        tables[split] = split_features(task, task.project.data("simulations"), split)
        if (observed := task.observed_examples(split)) is not None:
            tables[split] = pd.concat([tables[split], observed], ignore_index=True)
    write_features(task.project.data("features"), tables, task.name)
    _check_features(task, "features")


def refine(task: Task[Any]) -> None:
    extra, findings = task.refine_training_set()
    if extra is None:
        with atomic_folder(task.project.data("extra/simulations")) as draft:
            seal(draft, "simulations", simulated=True, task=task.name)
        write_features(task.project.data("extra/features"), {}, task.name)
    else:
        write_features(task.project.data("extra/features"), {"train": extra}, task.name)
        _check_features(task, "features", "extra/features")
    write_json(task.project.reports / "refinement.json", findings)


def split_features(task: Task[Any], simulations: Path, split: str) -> pd.DataFrame:
    names = read_json(simulations / MANIFEST)["files"]
    shard_count = sum(name.startswith(f"{split}-") for name in names)
    threads = min(task.config.engine.threads or usable_cores(), _MOST_AT_ONCE)
    shards = (rows for _, rows in read_shards(simulations, split) if len(rows))
    tables: list[pd.DataFrame] = []
    simulated = 0
    with progress_bar(f"Features of {split}", shard_count, "shards") as bar:
        # The first shard goes alone, because it does the imports.
        while batch := list(islice(shards, threads if tables else 1)):
            tables += side_by_side([partial(task.feature_table, rows) for rows in batch])
            simulated += sum(rows[ID].nunique() for rows in batch)
            bar.update(len(batch))
    table = pd.concat(tables, ignore_index=True)
    if left_out := simulated - table[ID].nunique():
        log.warning("Left out %d %s scenarios with nothing to forecast from", left_out, split)
    return table


def check_simulations(task: Task[Any], name: str, splits: Sequence[str]) -> None:
    from pandemic_scope.core.checks.gate import gate  # Great Expectations is slow to import

    folder = task.project.data(name)
    shards = read_shards(folder, *splits)
    suite = task.simulation_suite(name.replace("/", "_"), str(folder), shards)
    gate(task.project, str(folder), [suite])


def _check_features(task: Task[Any], *names: str) -> None:
    """Check the last of these folders, together with those that it must share no scenario with."""
    from pandemic_scope.core.checks.gate import gate

    folders = [task.project.data(name) for name in names]
    files = [file for folder in folders for file in parquet_files(folder, "features")]
    suite = task.feature_suite(names[-1].replace("/", "_"), str(folders[-1]), files)
    gate(task.project, str(folders[-1]), [suite])
