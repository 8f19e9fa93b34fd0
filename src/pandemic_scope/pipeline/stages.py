"""The stages that dvc.yaml runs, each imported only when it is called for."""

import importlib
from typing import TYPE_CHECKING

from pandemic_scope.pipeline.project import Project

if TYPE_CHECKING:
    from pandemic_scope.config.schema import Config

DATA_STAGES = ["world", "simulate", "features", "refine"]
STAGES = ["configure", *DATA_STAGES, "train", "compare", "evaluate", "report", "register"]
STUDIES = ["curves", "discovery", "hospital", "influenza"]


def run_stage(name: str, project: Project, config: "Config | None" = None) -> None:
    """Run one stage, with the project's resolved config unless another is given."""
    from pandemic_scope.pipeline.configure import configure, resolved_config

    if name == "configure":
        configure(project)
        return
    stage = getattr(importlib.import_module(f"pandemic_scope.pipeline.{name}"), name)
    stage(project, config or resolved_config(project))
