"""The refine stage: error-guided simulation, and a control that shows what it is worth."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import write_json
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import configured_features, read_examples, read_simulations
from pandemic_scope.learning.examples import ID, Examples
from pandemic_scope.learning.fitting import Model, fit_model
from pandemic_scope.learning.metrics import paired_gain, score
from pandemic_scope.learning.shards import cut_shards, write_shards
from pandemic_scope.learning.stages.features import split_features, write_features
from pandemic_scope.toll.gates import check_features, check_simulations
from pandemic_scope.toll.simulation.guidance import choose, fit_error_map
from pandemic_scope.toll.simulation.scenarios import FIRST_ID, PARAMETERS, draw_scenarios

log = logging.getLogger(__name__)


def refine(project: Project, config: Config) -> None:
    tables, findings = _guided_scenarios(project, config) if config.refine.scenarios else ({}, {})
    if not tables:
        write_shards(project, config, [], project.data("extra/simulations"))
    write_features(project.data("extra/features"), tables, config)
    if tables:
        check_features(project, "features", "extra/features")
    write_json(project.reports / "refinement.json", findings)


def _guided_scenarios(
    project: Project, config: Config
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    count, feature_set = config.refine.scenarios, configured_features(project, config)
    train, validation = read_examples(project, "train"), read_examples(project, "validation")
    # One half of the validation set guides. The other, which guides nothing, judges the outcome.
    guide, judge = validation.take(slice(0, None, 2)), validation.take(slice(1, None, 2))

    def pilot(examples: Examples) -> Model:
        log.info("Fitting a pilot model on %s scenarios", f"{len(examples):,}")
        params, threads = config.refine.pilot, config.engine.threads
        return fit_model("xgboost", params, examples, guide, config.seed, threads)[0]

    first = pilot(train)
    drawn = read_simulations(project.data("simulations"), "validation", [ID, "origin", *PARAMETERS])
    drawn = drawn.set_index(ID).loc[guide.features.index]
    errors = first.predict(guide.features) - guide.deaths
    error_map = fit_error_map(drawn, errors, feature_set.world, config.seed)

    # The control takes the block's first ids, and the candidates follow them.
    ids = FIRST_ID["extra"] + np.arange(count * (1 + config.refine.candidates))
    candidates = draw_scenarios(feature_set.world, config.scenarios, config.seed, ids[count:])
    chosen = {
        "guided": choose(error_map, candidates, feature_set.world, count, config.seed),
        "random": ids[:count],
    }
    folder, size = project.data("extra/simulations"), config.scenarios.shard_size
    shards = [shard for name, some in chosen.items() for shard in cut_shards(name, some, size)]
    write_shards(project, config, shards, folder)
    check_simulations(project, config, "extra/simulations", list(chosen))

    tables = {name: split_features(folder, name, feature_set) for name in chosen}
    predictions = {"none": first.predict(judge.features)}
    for name, table in tables.items():
        predictions[name] = pilot(train.plus(Examples.from_frame(table))).predict(judge.features)
    quartiles = {
        name: read_simulations(folder, name, PARAMETERS).quantile([0.25, 0.5, 0.75]).to_dict("list")
        for name in chosen
    }
    findings = {
        "extra_scenarios": count,
        "judged_on": len(judge),
        "scores": {name: score(judge.deaths, guess) for name, guess in predictions.items()},
        "guided_over_random": paired_gain(
            judge.deaths, predictions["guided"], predictions["random"]
        ),
        "quartiles": quartiles,
    }
    return {"train": tables["guided"]}, findings
