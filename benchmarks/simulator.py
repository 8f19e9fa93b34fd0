"""The simulator's speed against the dense baseline, its scaling with threads, and with size."""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from tabulate import tabulate

from pandemic_scope import api
from pandemic_scope.core.engine import usable_cores
from pandemic_scope.core.params import store_run_overrides
from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.epi.world.build import configured_world
from pandemic_scope.epi.world.files import read_world, save_world
from pandemic_scope.epi.world.model import World
from pandemic_scope.learning.pipeline import configure
from pandemic_scope.toll.config import TollConfig, toll_config
from pandemic_scope.toll.simulation.dense import simulate_dense
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.simulator import Simulator
from pandemic_scope.toll.simulation.trajectory import TOTALS

TINY = [f"scenarios.{name}=50" for name in ("train", "validation", "test", "shard_size")]


def speed(
    world: World, config: TollConfig, rounds: int, dense_scenarios: int
) -> list[dict[str, object]]:
    """The contestants take turns, so that a busy machine slows them alike."""
    rules = (config.dynamics, config.closures, config.seed)
    simulator, size = Simulator(world, *rules), config.scenarios.shard_size
    thread_counts = sorted({1, 2, usable_cores()})
    simulator.run(draw_scenarios(world, config.scenarios, config.seed, np.arange(8)))  # compiles
    dense_seconds, seconds, gap = 0.0, dict.fromkeys(thread_counts, 0.0), 0.0
    for ids in np.arange(rounds * size).reshape(rounds, size):
        scenarios = draw_scenarios(world, config.scenarios, config.seed, ids)
        for threads in thread_counts:
            start = time.perf_counter()
            outcomes = simulator.run(scenarios, threads)
            seconds[threads] += time.perf_counter() - start
        for row in range(dense_scenarios):
            start = time.perf_counter()
            plain = simulate_dense(world, scenarios.iloc[[row]], *rules).totals()
            dense_seconds += time.perf_counter() - start
            gap = max(gap, *(abs(outcomes.at[row, name] / plain[name] - 1) for name in TOTALS))
    dense_rate = rounds * dense_scenarios / dense_seconds
    return [
        {
            "dynamics": config.dynamics.name,
            "threads": threads,
            "scenarios/s": round(rounds * size / spent),
            "dense scenarios/s": round(dense_rate, 2),
            "times dense": round(rounds * size / spent / dense_rate),
            "times 1 thread": round(seconds[1] / spent, 2),
            "largest gap to dense": f"{gap:.0e}",
        }
        for threads, spent in seconds.items()
    ]


def command_speed(world: World, config: TollConfig, count: int, dense: int) -> dict[str, object]:
    """`pscope simulate` from its file to its file, once the libraries and the kernel are loaded."""
    scenarios = draw_scenarios(world, config.scenarios, config.seed, np.arange(count))
    rules = (config.dynamics, config.closures, config.seed)
    dense_seconds = seconds = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        save_world(world, Path(scratch))
        table, out = Path(scratch, "scenarios.csv"), Path(scratch, "outcomes.csv")
        words = ["--world", scratch, "--scenarios", table, "--out", out]
        scenarios.head(8).to_csv(table, index=False)
        api.command("simulate", *words)
        scenarios.to_csv(table, index=False)
        for rows in np.arange(3 * dense).reshape(3, dense):
            start = time.perf_counter()
            api.command("simulate", *words, f"dynamics={config.dynamics.name}")
            seconds += time.perf_counter() - start
            start = time.perf_counter()
            for row in rows:
                simulate_dense(world, scenarios.iloc[[row]], *rules)
            dense_seconds += time.perf_counter() - start
    return {
        "dynamics": config.dynamics.name,
        "through the command, scenarios/s": round(3 * count / seconds),
        "times dense": round(count / seconds / (dense / dense_seconds)),
    }


def stopping_error(world: World, config: TollConfig, count: int) -> dict[str, object]:
    """How far stopping early moves the totals from those of all the days."""
    scenarios = draw_scenarios(world, config.scenarios, config.seed, np.arange(count))
    quick, full = (
        Simulator(world, dynamics, config.closures, config.seed).run(scenarios)[TOTALS]
        for dynamics in (config.dynamics, config.dynamics.model_copy(update={"tolerance": 0}))
    )
    errors = (quick / full - 1).abs().max(axis=1)
    return {
        "dynamics": config.dynamics.name,
        "scenarios": len(errors),
        "median error": f"{errors.median():.1e}",
        "99th centile": f"{errors.quantile(0.99):.1e}",
        "largest": f"{errors.max():.1e}",
        "over 1e-4": int((errors > 1e-4).sum()),
    }


def stage_cost(world: World, default: TollConfig, factor: int) -> dict[str, object]:
    """Run the real simulate stage in a scratch project, watching its memory."""
    splits = ("train", "validation", "test")
    sizes = {split: factor * getattr(default.scenarios, split) for split in splits}
    count = sum(sizes.values()) + sizes["test"]  # the test set is simulated twice
    with tempfile.TemporaryDirectory() as scratch:
        project = Project(Path(scratch))
        shutil.copytree(template_folder() / "conf", project.root / "conf")
        (project.root / "dvc.yaml").touch()
        store_run_overrides(project, [f"scenarios.{split}={n}" for split, n in sizes.items()])
        configure(project)
        save_world(world, project.data("world"))
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "pandemic_scope", "stage", "simulate"]
        with psutil.Popen(command, cwd=scratch) as stage:
            while stage.poll() is None:
                peak = max(peak, stage.memory_info().rss)
                time.sleep(0.1)
        spent = time.perf_counter() - start
    if stage.returncode:
        raise subprocess.CalledProcessError(stage.returncode, command)
    return {
        "size": f"{factor} x default",
        "scenarios": count,
        "seconds": round(spent),
        "scenarios/s": round(count / spent),
        "peak MB": round(peak / 1e6),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--world", type=Path, help="a world folder (default: the starter world)")
    parser.add_argument(
        "--quick", action="store_true", help="leave out the runs of the whole stage"
    )
    parser.add_argument("--tiny", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    sizes = TINY if arguments.tiny else []
    project = Project(template_folder())
    configs = [
        toll_config(project, [f"dynamics={name}", *sizes]) for name in ("conserving", "thesis")
    ]
    world = (
        read_world(arguments.world)
        if arguments.world
        else configured_world(project, configs[0].world)
    )
    print(f"{world.size} countries, {len(world.flows)} links, {usable_cores()} cores\n", flush=True)
    rounds, dense, compared = (1, 1, 50) if arguments.tiny else (3, 10, 30_000)
    speeds = [row for config in configs for row in speed(world, config, rounds, dense)]
    print(tabulate(speeds, "keys"), flush=True)
    batches = [command_speed(world, config, compared, dense) for config in configs]
    print("\n" + tabulate(batches, "keys"), flush=True)
    errors = [stopping_error(world, config, compared) for config in configs]
    print("\n" + tabulate(errors, "keys"), flush=True)
    if not arguments.quick:
        factors = [1] if arguments.tiny else [1, 10]
        print("\n" + tabulate([stage_cost(world, configs[0], n) for n in factors], "keys"))


if __name__ == "__main__":
    main()
