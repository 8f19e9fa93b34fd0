"""Connect a project to its run store and registry."""

from pandemic_scope.core.project import Project
from pandemic_scope.core.tracking.provenance import Provenance, git_tags
from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import data_hash
from pandemic_scope.learning.tracking.registry import Registry


def open_store(project: Project, config: Config) -> RunStore:
    return RunStore(project.home, config.tracking.experiment)


def open_registry(project: Project, config: Config) -> Registry:
    return Registry(open_store(project, config), config.tracking.model_name)


def provenance(project: Project, config: Config) -> Provenance:
    tags = {
        **git_tags(project.root),
        "data_hash": data_hash(project),
        "world": config.world.name,
        "dynamics": "realistic" if config.realistic else config.dynamics.name,
        "features": config.features_name,
        "seed": str(config.seed),
        "smoke": str(config.tracking.smoke).lower(),
    }
    return Provenance(config.as_yaml(), tags)
