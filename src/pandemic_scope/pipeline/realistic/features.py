"""The features stage: check the simulated reports, compute their features, and check those."""

import pandas as pd

from pandemic_scope.config.schema import Config
from pandemic_scope.features.reported import country_facts, reported_features
from pandemic_scope.models.examples import ID, REPORTED_TARGETS
from pandemic_scope.pipeline.checks import gate
from pandemic_scope.pipeline.datasets import parquet_files, read_simulations
from pandemic_scope.pipeline.features import write_features
from pandemic_scope.pipeline.project import Project
from pandemic_scope.quality.dataset_suites import reported_feature_suite, reported_suite
from pandemic_scope.world.files import read_world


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
