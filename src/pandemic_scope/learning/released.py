"""What release 0.1 stored, in today's terms. It had two models, and called neither a task."""

from collections.abc import Mapping
from typing import Any

from pandemic_scope.core.storage import fingerprint

# The parameters that its dvc.yaml takes from resolved.yaml.
STAGE_PARAMETERS = [
    *("seed", "world", "dynamics", "closures", "scenarios", "features", "refine"),
    *("model", "search", "compare", "tracking", "realistic"),
]
# The checksum of its code, which went into the name of each family's journal.
_SEARCH_CODE = {"xgboost": "d1fa3527f75d9de8", "selu": "df9e350458b8c130"}
_SEARCH_SETTINGS = [
    *("family", "seed", "tuner", "params", "space"),
    *("sampler", "pruner", "startup_trials", "warmup_reports", "rows"),
]


def task_of(settings: Mapping[str, Any]) -> str:
    """The task of a config, or of a model's recipe, that names none."""
    return "outbreak" if settings.get("realistic") else "toll"


def objective_of(metrics: Mapping[str, float]) -> str:
    """The objective of a run that names none."""
    return "pinball" if "val_pinball" in metrics else "rmse"


def search_key(identity: Mapping[str, Any], data_hash: str) -> str:
    """The key under which it would have kept this search."""
    settings = {name: identity[name] for name in _SEARCH_SETTINGS}
    return fingerprint(settings, data_hash, _SEARCH_CODE.get(identity["family"]))
