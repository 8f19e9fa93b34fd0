"""Run the main pipeline through DVC."""

import logging
from collections.abc import Sequence
from typing import Any

from pandemic_scope.core.dvc import repro
from pandemic_scope.core.params import standing_overrides, store_overrides
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import make_folder, read_json
from pandemic_scope.data.starter import place_starter_data
from pandemic_scope.learning.configure import configure, load_config

log = logging.getLogger(__name__)


def reproduce(project: Project, overrides: Sequence[str]) -> dict[str, Any]:
    """Bring the pipeline up to date, and return its metrics.

    ``overrides`` go on top of the user's own in params.yaml. They stay there until the next call,
    so that ``dvc repro`` and ``dvc status`` agree with what was run.
    """
    combined = [*standing_overrides(project), *overrides]
    load_config(project, combined)  # a mistake stops here, before params.yaml is touched
    for folder in (project.root, project.root / "data", project.reports):
        make_folder(folder)
    store_overrides(project, combined)
    place_starter_data(project.raw)
    configure(project)  # DVC cannot see that the package was upgraded, but it sees this file change
    log.info("Running the pipeline with %s", " ".join(combined) or "the default config")
    repro(project.root)
    return read_json(project.reports / "metrics.json")
