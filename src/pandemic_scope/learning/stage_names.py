"""The stages that dvc.yaml runs, each imported only when it is called for."""

import importlib
from typing import TYPE_CHECKING

from pandemic_scope.core.project import Project

if TYPE_CHECKING:
    from pandemic_scope.learning.config import Config

DATA_STAGES = ["world", "simulate", "features", "refine"]
STAGES = ["configure", *DATA_STAGES, "train", "compare", "evaluate", "report", "register"]
STUDIES = ["curves", "discovery", "hospital", "influenza", "covid"]
_REALISTIC_HAS_ITS_OWN = ["features", "compare", "evaluate", "report"]


def run_stage(name: str, project: Project, config: "Config | None" = None) -> None:
    """Run one stage, with the project's resolved config unless another is given."""
    from pandemic_scope.learning.configure import configure, resolved_config

    if name == "configure":
        configure(project)
        return
    config = config or resolved_config(project)
    own = "realistic." if config.realistic and name in _REALISTIC_HAS_ITS_OWN else ""
    getattr(importlib.import_module(f"pandemic_scope.pipeline.{own}{name}"), name)(project, config)
