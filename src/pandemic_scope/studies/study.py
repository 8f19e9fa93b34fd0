"""A study's DVC pipeline: configure, place and check the data, run each step, join the reports."""

import logging
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pandemic_scope.core import params
from pandemic_scope.core.dvc import repro
from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.core.reports.report import PAGE, Report, joined, jsonable
from pandemic_scope.core.storage import atomic_folder, checksum, read_json, write_json, write_text
from pandemic_scope.core.subjects import study_folders, subject_module
from pandemic_scope.data.catalog import catalog, select
from pandemic_scope.errors import UserError
from pandemic_scope.learning.new_project import add_study
from pandemic_scope.studies.config import StudyConfig
from pandemic_scope.studies.publish import publish

if TYPE_CHECKING:
    from pandemic_scope.core.checks.gate import Suite

log = logging.getLogger(__name__)

Inputs = Mapping[str, list[Path]]
_Config = TypeVar("_Config", bound=StudyConfig)


@dataclass(frozen=True)
class Study:
    """The module ``pipeline/studies/NAME.py`` holds one of these as ``STUDY``."""

    config: type[StudyConfig]
    suites: Callable[[Inputs], Sequence["Suite"]]
    steps: Mapping[str, Callable[[Inputs, Any, Project], Report]]
    # Which inputs a step reads, if not all of them: its report credits those alone.
    reads: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The earlier steps whose folders a step reads.
    after: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Names anything else that the steps depend on and DVC cannot see, such as a registered model.
    outside: Callable[[Project, Any], str] = lambda project, config: ""


def _study(project: Project) -> Study:
    return subject_module(study_folders()[str(project.study)], "study").STUDY


def study_config(kind: type[_Config], project: Project, overrides: Sequence[str]) -> _Config:
    return kind.compose(project.conf, template_folder() / "conf", overrides)


def reproduce_study(project: Project, overrides: Sequence[str]) -> dict[str, Any]:
    """Bring the study up to date, and return each step's result."""
    study = _study(project)
    combined = [*params.standing_overrides(project), *overrides]
    study_config(study.config, project, combined)  # a mistake stops here
    add_study(project)
    params.store_overrides(project, combined)
    repro(project.pipeline)
    return {step: read_json(project.reports / step / "result.json") for step in study.steps}


def run_study_stage(name: str, project: Project) -> None:
    study = _study(project)
    stages = ["configure", "data", *study.steps, "report"]
    if name not in stages:
        raise UserError(
            f"the {project.study} study has no stage {name!r}, only {', '.join(stages)}"
        )
    if name == "configure":
        config = study_config(study.config, project, params.stored_overrides(project))
        own = [_own_file(name, project) for names in config.inputs.values() for name in names]
        # DVC cannot know which of the user's files are inputs, but it sees their checksums change.
        checksums = [checksum(path) for path in own if path]
        params.write_resolved(
            project, config, input_checksums=checksums, outside=study.outside(project, config)
        )
        return
    config = study.config.from_content(params.read_resolved(project))
    if name == "data":
        _place_data(study, project, config)
    elif name == "report":
        pages = [(project.reports / step / PAGE).read_text("utf-8") for step in study.steps]
        write_text(project.reports / PAGE, joined(pages))
    else:
        inputs = _placed(project.data(""), config)
        report = study.steps[name](inputs, config, project)
        with atomic_folder(project.reports / name) as draft:
            files = [path for role in study.reads.get(name, list(inputs)) for path in inputs[role]]
            publish(f"{project.study} {name}", report, files, draft, project, config)
        write_json(project.reports / f"{name}.json", jsonable(report.metrics))


def _placed(folder: Path, config: StudyConfig) -> Inputs:
    return {role: sorted((folder / role).glob("*")) for role in config.inputs}


def _own_file(name: str, project: Project) -> Path | None:
    paths = [folder / name for folder in (project.root, template_folder())]
    return next((path for path in paths if path.is_file()), None)


def _originals(name: str, project: Project) -> list[Path]:
    if own := _own_file(name, project):
        return [own]
    if not any(known.startswith(name.partition("/")[0]) for known in catalog()):
        raise UserError(f"inputs: {name} is neither a file in the project nor in the catalog")
    return [file.fetch() for file in select([name])]


def _place_data(study: Study, project: Project, config: StudyConfig) -> None:
    from pandemic_scope.core.checks.gate import enforce

    originals = {
        role: [path for name in names for path in _originals(name, project)]
        for role, names in config.inputs.items()
    }
    suites = study.suites(originals)
    enforce(suites, project.reports / "data_docs")
    log.info("Checked the data: %d expectations hold", sum(len(suite.rules) for suite in suites))
    with atomic_folder(project.data("")) as draft:
        for role, paths in originals.items():
            if len({path.name for path in paths}) < len(paths):
                raise UserError(f"inputs.{role}: two of its files have the same name")
            (draft / role).mkdir()
            for path in paths:
                shutil.copyfile(path, draft / role / path.name)
