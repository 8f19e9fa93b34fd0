"""The train stage: search each family, then fit its best parameters on all the training data."""

import inspect
import itertools
import logging
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pandemic_scope.core.engine import Engine, open_engine
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import (
    atomic_folder,
    code_fingerprint,
    fingerprint,
    locked,
    make_folder,
)
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle, save_bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import data_hash, read_examples, training_examples
from pandemic_scope.learning.family import get_family
from pandemic_scope.learning.fitting import Model, fit_model
from pandemic_scope.learning.metrics import loss, outcome_bands
from pandemic_scope.learning.search.driver import SearchJob, run_search
from pandemic_scope.learning.search.figures import search_figures
from pandemic_scope.learning.search.journal import Journal
from pandemic_scope.learning.search.trial import Trial, best_trial
from pandemic_scope.learning.search.with_optuna import parameter_importances
from pandemic_scope.learning.tracking.runs import open_store, provenance
from pandemic_scope.learning.tracking.searches import track_search
from pandemic_scope.learning.unusual import describe_inputs
from pandemic_scope.outbreak.model import QuantileModel
from pandemic_scope.toll.baselines import baseline_scores

log = logging.getLogger(__name__)

# Changing these carries a search on; changing anything else starts a new one.
_BUDGET = {"trials", "timeout", "workers"}


@dataclass(frozen=True)
class Searched:
    """``trials`` and ``baseline`` are scored on validation data; the baseline ignores the
    features.
    """

    trials: list[Trial]
    baseline: dict[str, float]
    bundle: Bundle
    run_id: str


class Trainer:
    def __init__(self, project: Project, config: Config) -> None:
        self._project, self._config = project, config
        self._store = open_store(project, config)
        self._train = training_examples(project)
        self._validation = read_examples(project, "validation")
        self._data_hash = data_hash(project)

    def search_all(self) -> dict[str, Searched]:
        with open_engine(self._config.engine, self._config.search.workers) as engine:
            return {family: self._search(family, engine) for family in self._config.model}

    def _search(self, family: str, engine: Engine) -> Searched:
        config, settings = self._config, self._config.model[family]
        job = SearchJob(family, settings, config.search, config.seed)
        identity = {
            "family": family,
            "seed": config.seed,
            **settings.model_dump(mode="json", exclude={"final"}),
            **config.search.model_dump(mode="json", exclude=_BUDGET),
        }
        own_code = (
            "models/scaling.py",
            "models/fitting.py",
            "models/quantile_model.py",
            inspect.getfile(get_family(family).fit),
        )
        key = fingerprint(
            identity, self._data_hash, code_fingerprint("search", "scoring", *own_code)
        )
        folder = self._project.cache / "searches" / f"{family}-{key}"
        params = {
            name: value for name, value in identity.items() if name not in ("params", "space")
        }
        source = provenance(self._project, config)
        baseline = baseline_scores(read_examples(self._project, "train"), self._validation)

        with (
            locked(folder, f"the same {family} search"),
            track_search(self._store, family, key, params, source) as tracked,
        ):
            counter = itertools.count(1)

            def on_trial(trial: Trial) -> None:
                tracked.trial(trial)
                outcome = trial.error or (
                    f"validation pinball loss {trial.loss:.4f}"
                    if config.realistic
                    else f"validation R² {trial.metrics['r2']:.4f}"
                )
                done = f"[{next(counter)}/{config.search.trials}]"
                log.info("%s %s trial %d %s: %s", done, family, trial.number, trial.state, outcome)

            log.info("Searching %s with %s", family, settings.tuner)
            trials = run_search(
                job, self._train, self._validation, Journal(folder), engine, on_trial
            )
            best = best_trial(trials)
            importances = parameter_importances(settings.searched, trials, config.seed)
            tracked.conclude(best, baseline, search_figures(family, trials, importances))
            bundle = self._final_model(family, best, folder, key)
        return Searched(trials, baseline, bundle, tracked.run_id)

    def _final_model(self, family: str, best: Trial, folder: Path, key: str) -> Bundle:
        config = self._config
        params = {**best.params, **config.model[family].final}
        world = read_world(self._project.data("world"))
        details: dict[str, Any] = {
            "params": params,
            "trial_params": best.params,
            "search_key": key,
            "data_hash": self._data_hash,
            "smoke": config.tracking.smoke,
            "n_train": len(self._train),
            "recipe": config.plain("features", "dynamics", "closures", "scenarios", "realistic"),
        }
        target = folder / f"model-{fingerprint(details, world.fingerprint)}"
        if target.exists():
            try:
                return Bundle.open(target)
            except UserError as error:
                log.warning("%s; fitting the model again", error)

        log.info("Fitting the best %s on all %s rows", family, f"{len(self._train):,}")
        model, found = self._fit(family, params)
        # A longer fit can diverge where the short trial did not.
        if loss(found["validation"]) > best.loss and params != best.params:
            log.info("That is worse than the best trial, so fitting the trial's own parameters too")
            fits = ((model, found), self._fit(family, best.params))
            model, found = min(fits, key=lambda fit: loss(fit[1]["validation"]))
        save_bundle(target, model, world, **details | found)
        return Bundle.open(target)

    def _fit(self, family: str, params: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
        config, validation = self._config, self._validation
        arguments = (family, params, self._train, validation, config.seed, config.engine.threads)
        model, curve = fit_model(*arguments)
        if isinstance(model, QuantileModel):
            model = model.calibrated(read_examples(self._project, "calibration"))
            about: dict[str, Any] = {
                "inputs": describe_inputs(model.scaling, self._train.features, validation.features)
            }
        else:
            about = {
                "outcome_bands": outcome_bands(
                    validation.deaths, model.predict(validation.features)
                )
            }
        return model, {
            "params": params,
            "validation": model.score(validation),
            **about,
            "curve": curve,
        }


def train(project: Project, config: Config) -> None:
    make_folder(project.root)
    searched = Trainer(project, config).search_all()
    with atomic_folder(project.models) as draft:
        for family, result in searched.items():
            shutil.copytree(result.bundle.folder, draft / family)
