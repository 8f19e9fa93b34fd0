"""Search from the command line, on data built to the side of the DVC pipeline's."""

from typing import Any

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import checksums, code_fingerprint, fingerprint, locked, write_text
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.metrics import objective
from pandemic_scope.learning.search.trial import best_trial
from pandemic_scope.learning.stage_names import DATA_STAGES, run_stage
from pandemic_scope.learning.stages.register import register_bundles
from pandemic_scope.learning.stages.train import Searched, Trainer
from pandemic_scope.learning.tracking.runs import open_registry, provenance

_STATE_ORDER = ("complete", "pruned", "failed")
_DATA_SECTIONS = (
    "seed",
    "world",
    "dynamics",
    "closures",
    "scenarios",
    "features",
    "refine",
    "realistic",
)
_DATA_CODE = ("sources", "world", "simulation", "features", "quality", "pipeline", "models")


def prepare_data(project: Project, config: Config) -> Project:
    """Run the data stages and their gates, once for each distinct dataset."""
    key = fingerprint(
        config.plain(*_DATA_SECTIONS), checksums(project.raw), code_fingerprint(*_DATA_CODE)
    )
    side = project.aside(key)
    done = side.data("done")
    with locked(done.parent, "preparing the same data"):
        if not done.exists():
            for stage in DATA_STAGES:
                run_stage(stage, side, config)
            write_text(done, "")
    return side


def sweep(project: Project, config: Config) -> list[dict[str, Any]]:
    """Search each configured family and register its best. Returns a summary of each search."""
    # Opened first, so that a wrong address stops us before the simulations.
    registry = open_registry(project, config)
    side = prepare_data(project, config)
    searched = Trainer(side, config).search_all()
    bundles = [result.bundle for result in searched.values()]
    versions = register_bundles(side, registry, provenance(side, config), bundles)
    champion = registry.champion()
    return [
        {
            **_summary(family, config, result),
            "version": int(versions[family].version),
            "is_champion": champion is not None and champion.version == versions[family].version,
        }
        for family, result in searched.items()
    ]


def _summary(family: str, config: Config, result: Searched) -> dict[str, Any]:
    best, states = best_trial(result.trials), [trial.state for trial in result.trials]
    ranked = sorted(result.trials, key=lambda t: (_STATE_ORDER.index(t.state), t.loss))
    return {
        "family": family,
        "trials_complete": len(states) - states.count("failed"),
        "trials_pruned": states.count("pruned"),
        "trials_failed": states.count("failed"),
        "best_params": best.params,
        "best_value": best.loss,
        "objective": f"val_{objective(best.metrics)}",
        "baseline": result.baseline,
        "final_model": result.bundle.details["validation"],
        "run_id": result.run_id,
        "leaderboard": [
            {
                "trial": trial.number,
                "state": trial.state,
                **trial.metrics,
                "params": {name: trial.params[name] for name in config.model[family].searched},
            }
            for trial in ranked
        ],
    }
