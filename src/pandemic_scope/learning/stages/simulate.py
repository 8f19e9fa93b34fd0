"""The simulate stage. The splits are fixed here, by id, before anything is fitted."""

from pandemic_scope.core.project import Project
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.shards import cut_shards, write_shards
from pandemic_scope.toll.simulation.scenarios import FIRST_ID, Split


def simulate(project: Project, config: Config) -> None:
    size = config.scenarios.shard_size

    def ids(split: Split) -> range:
        return range(FIRST_ID[split], FIRST_ID[split] + getattr(config.scenarios, split))

    shards = [
        *cut_shards("train", ids("train"), size),
        *cut_shards("validation", ids("validation"), size),
        *cut_shards("test", ids("test"), size),
    ]
    if config.realistic:
        first = FIRST_ID["calibration"]
        shards += cut_shards(
            "calibration", range(first, first + config.realistic.calibration), size
        )
    else:  # the test scenarios again with fresh closure delays, to measure the noise ceiling
        shards += cut_shards("replicate", ids("test"), size, redraw_delays=True)
    write_shards(project, config, shards, project.data("simulations"))
