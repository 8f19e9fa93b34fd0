"""Run the main pipeline through DVC."""

import logging
import os
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pandemic_scope.errors import MISTAKE_FILE_VARIABLE, StageError, UserError
from pandemic_scope.pipeline.configure import (
    configure,
    load_config,
    standing_overrides,
    store_overrides,
)
from pandemic_scope.pipeline.project import Project
from pandemic_scope.sources.starter import place_starter_data
from pandemic_scope.storage import make_folder, read_json

log = logging.getLogger(__name__)


def run_dvc(root: Path, *arguments: str, **environment: str) -> int:
    # Stages call `pscope`, which must be this environment's whether or not it is activated.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "dvc", *arguments]
    environment = {**os.environ, "PATH": path, **environment}
    return subprocess.run(command, cwd=root, env=environment, check=False).returncode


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

    with tempfile.TemporaryDirectory() as scratch:
        mistake = Path(scratch, "mistake")
        status = run_dvc(project.root, "repro", **{MISTAKE_FILE_VARIABLE: str(mistake)})
        if mistake.exists():
            raise UserError(mistake.read_text(encoding="utf-8"))
    if status:
        raise StageError(f"dvc repro stopped with status {status}: see its messages above")
    return read_json(project.reports / "metrics.json")
