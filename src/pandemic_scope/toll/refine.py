"""Error-guided simulation, and a control that shows what it is worth."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pandemic_scope.learning.datasets import read_simulations, split_ids
from pandemic_scope.learning.examples import ID, Examples
from pandemic_scope.learning.fitting import fit_model
from pandemic_scope.learning.metrics import score
from pandemic_scope.learning.stages.data import check_simulations, split_features
from pandemic_scope.learning.stages.shards import write_shards
from pandemic_scope.toll.metrics import paired_gain
from pandemic_scope.toll.model import TollModel
from pandemic_scope.toll.simulation.guidance import choose, fit_error_map
from pandemic_scope.toll.simulation.scenarios import PARAMETERS, draw_scenarios

if TYPE_CHECKING:
    from pandemic_scope.toll.task import TollTask

log = logging.getLogger(__name__)


def guided_scenarios(task: "TollTask") -> tuple[pd.DataFrame, dict[str, Any]]:
    """Training rows from where a pilot model does worst, and how they compare with random ones."""
    config, world = task.config, task.built_world
    train, validation = task.read_split("train"), task.read_split("validation")
    # One half of the validation set guides. The other, which guides nothing, judges the outcome.
    guide, judge = validation.take(slice(0, None, 2)), validation.take(slice(1, None, 2))

    def pilot(examples: Examples) -> TollModel:
        log.info("Fitting a pilot model on %s scenarios", f"{len(examples):,}")
        params, threads = config.refine.pilot, config.engine.threads
        return fit_model(TollModel, "xgboost", params, examples, guide, config.seed, threads)[0]

    first = pilot(train)
    columns = [ID, "origin", *PARAMETERS]
    drawn = read_simulations(task.project.data("simulations"), "validation", columns)
    drawn = drawn.set_index(ID).loc[guide.features.index]
    errors = first.predict(guide.features) - guide.first_target
    error_map = fit_error_map(drawn, errors, world, config.seed)

    # The control takes the block's first ids, and the candidates follow them.
    count = config.refine.scenarios
    ids = np.array(split_ids("extra", count * (1 + config.refine.candidates)))
    candidates = draw_scenarios(world, config.scenarios.ranges(), config.seed, ids[count:])
    chosen = {
        "guided": choose(error_map, candidates, world, count, config.seed),
        "random": ids[:count],
    }
    folder = task.project.data("extra/simulations")
    write_shards(task, chosen, folder)
    check_simulations(task, "extra/simulations", list(chosen))

    tables = {name: split_features(task, folder, name) for name in chosen}
    predictions = {"none": first.predict(judge.features)}
    for name, table in tables.items():
        more = Examples.from_frame(table, task.target_names)
        predictions[name] = pilot(train.plus(more)).predict(judge.features)
    quartiles = {
        name: read_simulations(folder, name, PARAMETERS).quantile([0.25, 0.5, 0.75]).to_dict("list")
        for name in chosen
    }
    gain = paired_gain(judge.first_target, predictions["guided"], predictions["random"])
    return tables["guided"], {
        "extra_scenarios": count,
        "judged_on": len(judge),
        "scores": {name: score(judge.first_target, guess) for name, guess in predictions.items()},
        "guided_over_random": gain,
        "quartiles": quartiles,
    }
