"""Simulate scenarios shard by shard, keeping each finished shard so that no work is done twice."""

import hashlib
import logging
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pandemic_scope.core.arrays import Ints
from pandemic_scope.core.engine import open_engine
from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import (
    atomic_file,
    atomic_folder,
    checksum,
    code_fingerprint,
    fingerprint,
    make_folder,
    seal,
    write_text,
)
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.learning.config import Config
from pandemic_scope.outbreak.simulation.simulator import RealisticSimulator
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.settings import Scenarios
from pandemic_scope.toll.simulation.simulator import Simulator

log = logging.getLogger(__name__)

_SIZES = {"train", "validation", "test", "shard_size"}


@dataclass(frozen=True)
class Shard:
    name: str
    ids: range | Ints
    redraw_delays: bool = False


def cut_shards(
    split: str, ids: range | Ints, size: int, redraw_delays: bool = False
) -> list[Shard]:
    return [
        Shard(f"{split}-{number:05}.parquet", ids[start : start + size], redraw_delays)
        for number, start in enumerate(range(0, len(ids), size))
    ]


def simulate_shard(
    simulator: Simulator | RealisticSimulator, ranges: Scenarios, shard: Shard, threads: int | None
) -> bytes:
    """The shard's Parquet file as bytes, because a worker may share no disk with the caller."""
    ids = np.asarray(shard.ids, np.int64)
    if isinstance(simulator, RealisticSimulator):
        return simulator.run(simulator.draw(ids), threads).to_parquet(index=False)
    scenarios = draw_scenarios(simulator.world, ranges, simulator.seed, ids)
    outcomes = replace(simulator, redraw_delays=shard.redraw_delays).run(scenarios, threads)
    rows = scenarios.join(outcomes)
    if shard.redraw_delays:
        rows = rows[["scenario", "total_deceased"]]
    return rows.to_parquet(index=False, use_dictionary=["origin"])


class ShardCache:
    """Finished shards, named by everything that decides their content."""

    def __init__(
        self, folder: Path, simulator: Simulator | RealisticSimulator, config: Config
    ) -> None:
        rules = fingerprint(
            simulator.world.fingerprint,
            config.plain("seed", "dynamics", "closures"),
            config.realistic and config.realistic.model_dump(mode="json", exclude={"calibration"}),
            config.scenarios.model_dump(mode="json", exclude=_SIZES),
            code_fingerprint("simulation", "pipeline/shards.py"),
        )
        self.folder = folder / rules
        make_folder(self.folder)

    def path(self, shard: Shard) -> Path:
        ids = hashlib.sha256(np.asarray(shard.ids, np.int64).tobytes()).hexdigest()
        return self.folder / f"{fingerprint(ids, shard.redraw_delays)}.parquet"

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
        with atomic_file(self.path(shard)) as draft:
            draft.write_bytes(content)
        write_text(self.path(shard).with_suffix(".sha256"), hashlib.sha256(content).hexdigest())


def write_shards(project: Project, config: Config, shards: Sequence[Shard], target: Path) -> None:
    """Fill the sealed folder ``target`` with these shards, simulating those not yet kept."""
    make_folder(target.parent)
    world = read_world(project.data("world"))
    simulator: Simulator | RealisticSimulator = config.simulator(world)
    if config.realistic:
        simulator = RealisticSimulator(world, config.realistic, config.dynamics.days, config.seed)
    cache = ShardCache(project.cache / "shards", simulator, config)
    missing = [shard for shard in shards if not cache.has(shard)]
    total, to_do = (sum(len(shard.ids) for shard in some) for some in (shards, missing))
    log.info("Simulating %s scenarios; %s are kept from before", f"{to_do:,}", f"{total - to_do:,}")

    with (
        open_engine(config.engine) as engine,
        progress_bar("Simulating", total, "scenarios", done=total - to_do) as bar,
    ):

        def tasks() -> Iterator[tuple[Shard, tuple[Any, ...]]]:
            for shard in missing:
                yield shard, (simulator, config.scenarios, shard, engine.threads)

        for shard, future in engine.run(simulate_shard, tasks()):
            cache.add(shard, future.result())
            bar.update(len(shard.ids))

    with atomic_folder(target) as draft:
        for shard in shards:
            shutil.copyfile(cache.path(shard), draft / shard.name)
        seal(draft, "simulations", simulated=True, **config.plain("seed", "dynamics", "closures"))
