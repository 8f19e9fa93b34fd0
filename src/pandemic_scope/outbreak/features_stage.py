"""The features stage: check the simulated reports, compute their features, and check those."""

import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import parquet_files, read_simulations
from pandemic_scope.learning.examples import ID, REPORTED_TARGETS
from pandemic_scope.learning.stages.features import write_features
from pandemic_scope.outbreak.features import country_facts, reported_features
from pandemic_scope.toll.checks import reported_feature_suite, reported_suite
from pandemic_scope.toll.gates import gate


def features(project: Project, config: Config) -> None:
    assert config.realistic is not None
    world, source, target = (
        read_world(project.data("world")),
        project.data("simulations"),
        project.data("features"),
    )
    gate(
        project,
        str(source),
        [
            reported_suite(
                str(source), parquet_files(source, "simulations"), world, config.realistic.priors
            )
        ],
    )
    tables = {}
    for split in ("train", "validation", "calibration", "test"):
        rows = read_simulations(source, split).join(country_facts(world), on="country")
        tables[split] = pd.concat(
            [rows[ID], reported_features(rows), rows[REPORTED_TARGETS]], axis=1
        )
    write_features(target, tables, config)
    names = list(tables["train"].columns)
    gate(
        project,
        str(target),
        [reported_feature_suite(str(target), parquet_files(target, "features"), names)],
    )
