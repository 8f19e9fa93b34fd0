"""Search from the command line, on data built to the side of the DVC pipeline's."""

from dataclasses import replace
from typing import Any

from pandemic_scope.core.storage import checksums, fingerprint, locked, sqlite_url, write_text
from pandemic_scope.learning.pipeline import run_stage, stage_needs
from pandemic_scope.learning.search.trial import best_trial
from pandemic_scope.learning.search.with_optuna import store_study
from pandemic_scope.learning.stages.register import register_bundles
from pandemic_scope.learning.stages.train import Searched, Trainer
from pandemic_scope.learning.task import Task
from pandemic_scope.learning.tracking.runs import open_registry

_STATE_ORDER = ("complete", "pruned", "failed")
_DATA_STAGES = ("world", "simulate", "features", "refine")


def prepare_data(task: Task[Any]) -> Task[Any]:
    """Run the data stages and their checks, once for each distinct dataset."""
    stages = [stage_needs(task, stage).fingerprint(task.config) for stage in _DATA_STAGES]
    side = task.project.aside(fingerprint(stages, checksums(task.project.raw)))
    task, done = replace(task, project=side), side.data("done")
    with locked(done.parent, "preparing the same data"):
        if not done.exists():
            for stage in _DATA_STAGES:
                run_stage(task, stage)
            write_text(done, "")
    return task


def sweep(task: Task[Any]) -> list[dict[str, Any]]:
    """Search each configured family and register its best. Returns a summary of each search."""
    # Opened first, so that a wrong address stops us before the simulations.
    registry = open_registry(task)
    task = prepare_data(task)
    searched, bundles = Trainer(task).train_all()
    versions = register_bundles(task, registry, bundles)
    others = task.other_baselines("validation")
    champion = registry.champion()
    return [
        {
            **_summary(task, family, result),
            "other_baselines": others,
            "optuna": _as_optuna_study(task, family, result),
            "version": int(versions[family].version),
            "is_champion": champion is not None and champion.version == versions[family].version,
        }
        for family, result in searched.items()
    ]


def _as_optuna_study(task: Task[Any], family: str, result: Searched) -> dict[str, str]:
    """Store the search for Optuna's own tools, and give the arguments of ``optuna.load_study``."""
    folder = task.project.cache / "optuna"
    storage = sqlite_url(folder / "studies.db")
    name = f"{task.name}-{family}-{result.bundle.details['search_key']}"
    with locked(folder, "with the Optuna studies"):
        store_study(storage, name, task.config.model[family].searched, result.trials)
    return {"storage": storage, "study_name": name}


def _summary(task: Task[Any], family: str, result: Searched) -> dict[str, Any]:
    best, states = best_trial(result.trials), [trial.state for trial in result.trials]
    ranked = sorted(result.trials, key=lambda t: (_STATE_ORDER.index(t.state), t.loss))
    return {
        "family": family,
        "trials_complete": len(states) - states.count("failed"),
        "trials_pruned": states.count("pruned"),
        "trials_failed": states.count("failed"),
        "best_params": best.params,
        "best_value": best.loss,
        "objective": f"val_{best.objective}",
        "baseline": result.baseline,
        "baseline_name": task.baseline_name,
        "final_model": result.bundle.details["validation"],
        "run_id": result.run_id,
        "leaderboard": [
            {
                "trial": trial.number,
                "state": trial.state,
                **trial.metrics,
                "params": {name: trial.params[name] for name in task.config.model[family].searched},
            }
            for trial in ranked
        ],
    }
