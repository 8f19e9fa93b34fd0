"""Simulate scenarios shard by shard, keeping each finished shard so that no work is done twice."""

import dataclasses
import hashlib
import logging
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from pydantic import BaseModel

from pandemic_scope.core.arrays import Ints
from pandemic_scope.core.dependencies import Dependencies
from pandemic_scope.core.engine import EngineSettings, open_engine, usable_cores
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.side_by_side import side_by_side
from pandemic_scope.core.storage import (
    atomic_folder,
    checksum,
    fingerprint,
    make_folder,
    seal,
    write_bytes,
    write_text,
)
from pandemic_scope.learning.task import ShardSimulator, Task

log = logging.getLogger(__name__)

_MOST_AT_ONCE = 4  # which bounds the memory


@dataclass(frozen=True)
class Shard:
    split: str
    number: int
    ids: range | Ints

    @property
    def file_name(self) -> str:
        return f"{self.split}-{self.number:05}.parquet"


def simulate_shard(simulator: ShardSimulator, shard: Shard, threads: int | None) -> bytes:
    """The shard's Parquet file as bytes, because a worker may share no disk with the caller."""
    rows = simulator(shard.split, np.asarray(shard.ids, np.int64), threads)
    return rows.to_parquet(index=False, use_dictionary=list(rows.select_dtypes("str")))


def _content(value: Any) -> Any:
    """A simulator's fields as JSON-like values, with hashes for those that are large."""
    if hasattr(value, "fingerprint"):
        return value.fingerprint
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if dataclasses.is_dataclass(value):
        return [_content(getattr(value, field.name)) for field in dataclasses.fields(value)]
    return joblib.hash(value)


class ShardCache:
    """Finished shards, named by everything that decides their content."""

    def __init__(self, folder: Path, simulator: ShardSimulator) -> None:
        code = Dependencies(type(simulator), simulate_shard).fingerprint()
        self.folder = folder / fingerprint(_content(simulator), code)
        make_folder(self.folder)

    def path(self, shard: Shard) -> Path:
        ids = hashlib.sha256(np.asarray(shard.ids, np.int64).tobytes()).hexdigest()
        return self.folder / f"{fingerprint(ids, shard.split)}.parquet"

    def has(self, shard: Shard) -> bool:
        path = self.path(shard)
        receipt = path.with_suffix(".sha256")
        if not (path.exists() and receipt.exists()):
            return False
        if checksum(path) != receipt.read_text(errors="replace"):
            log.warning("%s is damaged, so it will be simulated again", path)
            return False
        return True

    def add(self, shard: Shard, content: bytes) -> None:
        write_bytes(self.path(shard), content)
        write_text(self.path(shard).with_suffix(".sha256"), hashlib.sha256(content).hexdigest())


def _simulated(
    simulator: ShardSimulator, shards: list[Shard], settings: EngineSettings
) -> Iterator[tuple[Shard, bytes]]:
    if settings.name == "dask":
        with open_engine(settings) as engine:
            jobs = ((shard, (simulator, shard, engine.threads)) for shard in shards)
            for shard, future in engine.run(simulate_shard, jobs):
                yield shard, future.result()
        return
    # A shard to each core, because drawing a shard and encoding it use only one.
    cores = settings.threads or usable_cores()
    at_once = min(cores, _MOST_AT_ONCE)
    for start in range(0, len(shards), at_once):
        batch = shards[start : start + at_once]
        work = [partial(simulate_shard, simulator, shard, cores // len(batch)) for shard in batch]
        yield from zip(batch, side_by_side(work), strict=True)


def write_shards(task: Task[Any], splits: Mapping[str, range | Ints], target: Path) -> None:
    """Fill the sealed folder ``target`` with these scenarios, simulating those not yet kept."""
    make_folder(target.parent)
    size = task.config.scenarios.shard_size
    shards = [
        Shard(split, number, ids[start : start + size])
        for split, ids in splits.items()
        for number, start in enumerate(range(0, len(ids), size))
    ]
    simulator = task.shard_simulator()
    cache = ShardCache(task.project.cache / "shards", simulator)
    missing = [shard for shard in shards if not cache.has(shard)]
    total = sum(len(shard.ids) for shard in shards)
    kept = total - sum(len(shard.ids) for shard in missing)
    log.info("Simulating %s scenarios; %s are kept from before", f"{total - kept:,}", f"{kept:,}")

    with progress_bar("Simulating", total, "scenarios", done=kept) as bar:
        for shard, content in _simulated(simulator, missing, task.config.engine):
            cache.add(shard, content)
            bar.update(len(shard.ids))

    with atomic_folder(target) as draft:
        for shard in shards:
            shutil.copyfile(cache.path(shard), draft / shard.file_name)
        seal(draft, "simulations", simulated=True, task=task.name, seed=task.config.seed)
