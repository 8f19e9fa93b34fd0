"""A task's DVC pipeline: configure it, run one of its stages, or bring all of it up to date."""

import importlib
import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.dependencies import EVERY_SECTION, Dependencies
from pandemic_scope.core.dvc import repro
from pandemic_scope.core.params import standing_overrides, store_run_overrides, stored_overrides
from pandemic_scope.core.project import Project
from pandemic_scope.core.resolved import StageNeeds, read_resolved, write_resolved
from pandemic_scope.core.storage import MANIFEST, checksum, make_folder
from pandemic_scope.core.tracking.lookup import NeedsMlflowError, local_digests
from pandemic_scope.data.starter import place_starter_data
from pandemic_scope.errors import UserError
from pandemic_scope.learning import released
from pandemic_scope.learning.configure import (
    command_content,
    command_task,
    make_task,
    task_named_in,
)
from pandemic_scope.learning.stages import STAGES
from pandemic_scope.learning.stages_file import add_task_pipeline
from pandemic_scope.learning.task import Task

log = logging.getLogger(__name__)


def _module_of(stage: str) -> str:
    return f"pandemic_scope.learning.stages.{STAGES[stage]}"


def stage_needs(task: Task[Any], stage: str) -> StageNeeds:
    dependencies = Dependencies(f"{_module_of(stage)}.{stage}", interface=type(task))
    if stage == "report":  # it ends with the whole config
        dependencies.sections.add(EVERY_SECTION)
    files = task.input_files() if stage == "world" else []
    for path in files:
        if not path.is_file():
            raise UserError(f"cannot read {path}: No such file")
    return StageNeeds(dependencies, [task.name, *map(checksum, files)])


def run_stage(task: Task[Any], stage: str) -> None:
    run = getattr(importlib.import_module(_module_of(stage)), stage)
    run(replace(task, config=stage_needs(task, stage).view(task.config)))


def configure(project: Project) -> None:
    content = compose_content(project.conf, stored_overrides(project))
    task = make_task(project, content)
    if project.task not in (None, task.name):
        raise UserError(f"{project.params} must choose an experiment of the {project.task} task")
    stages = {stage: stage_needs(task, stage) for stage in STAGES}
    released_keys = {key: content.get(key) for key in released.STAGE_PARAMETERS}
    write_resolved(project, task.config, stages, released_keys)


def resolved_task(project: Project) -> Task[Any]:
    return replace(make_task(project, read_resolved(project)), overrides=stored_overrides(project))


def prepare_pipeline(root: Project, overrides: Sequence[str]) -> Task[Any]:
    """The task that ``overrides`` choose, in a pipeline that is ready to run.

    The pipeline at the project's root serves the task that its config names without them. Any
    other gets a folder under tasks/, so that training one never disturbs another.

    ``overrides`` stay in that pipeline's params.yaml until the next call, so that ``dvc repro``
    and ``dvc status`` agree with what was run.
    """
    task = command_task(root, overrides)  # a mistake stops here, before params.yaml is touched
    project, combined = root, [*standing_overrides(root), *overrides]
    if task.name != task_named_in(command_content(root, [])):
        project = root.of_task(task.name)
        add_task_pipeline(project)
    for folder in (project.pipeline, project.data(""), project.reports):
        make_folder(folder)
    store_run_overrides(project, combined if project.task else list(overrides))
    if not place_starter_data(project.raw) and not project.raw.exists():
        raise UserError(f"{project.raw} is missing, and is not the starter data: run `dvc pull`")
    if (project.pipeline / "dvc.lock").exists():
        configure(project)  # DVC cannot see a library's upgrade, but it sees resolved.yaml change
    log.info("Running the pipeline with %s", " ".join(combined) or "the default config")
    return replace(task, project=project)


def reproduce(root: Project, overrides: Sequence[str]) -> Task[Any]:
    task = prepare_pipeline(root, overrides)
    repro(task.project.pipeline)
    if not _is_registered(task):
        run_stage(task, "register")
    return task


def _is_registered(task: Task[Any]) -> bool:
    """DVC cannot see the store, which is new after a clone or a change of server."""
    name, manifests = task.config.tracking.model_name, task.project.models.glob(f"*/{MANIFEST}")
    try:
        return set(map(checksum, manifests)) <= local_digests(task.project.home, name)
    except NeedsMlflowError:
        return False  # registering a second time changes nothing
