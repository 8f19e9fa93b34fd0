"""A study's DVC pipeline: configure, place and check the data, run each step, join the reports."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from pandemic_scope.core import params
from pandemic_scope.core.dependencies import Dependencies
from pandemic_scope.core.dvc import repro
from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.core.reports.report import PAGE, joined, jsonable
from pandemic_scope.core.resolved import StageNeeds, read_resolved, write_resolved
from pandemic_scope.core.storage import atomic_folder, checksum, read_json, write_json, write_text
from pandemic_scope.core.subjects import study_folders, subject_module
from pandemic_scope.data.catalog import catalog, select
from pandemic_scope.errors import UserError
from pandemic_scope.studies.config import StudyConfig
from pandemic_scope.studies.publish import publish
from pandemic_scope.studies.study import Study, study_config

_HEADER = """\
# The {0} study. Run it with `pscope study {0}`, or `dvc repro studies/{0}/dvc.yaml`.
# Outputs stay out of DVC's cache: the public inputs are pinned, and MLflow keeps the reports.
"""


def find_study(project: Project) -> Study:
    return subject_module(study_folders()[str(project.study)], "study").STUDY


def stages_text(project: Project) -> str:
    """The study's dvc.yaml."""
    study = find_study(project)

    def written(path: str) -> list[Any]:
        return [{path: {"cache": False, "persist": True}}]

    # Configure always runs, because it notes the checksums of any input files of the user's own.
    stages: dict[str, dict[str, Any]] = {
        "configure": {"always_changed": True, "outs": written("resolved.yaml")},
        "data": {"outs": written("data")},
    }
    for step in study.steps:
        stages[step] = {
            "deps": ["data", *(f"reports/{earlier}" for earlier in study.after.get(step, []))],
            "outs": written(f"reports/{step}"),
            "metrics": written(f"reports/{step}.json"),
        }
    folders = [f"reports/{step}" for step in study.steps]
    stages["report"] = {"deps": folders, "outs": written(f"reports/{PAGE}")}
    for name, stage in stages.items():
        keys = {"resolved.yaml": [f"fingerprints.{name}"]}
        command = f"pscope stage {name} --study {project.study}"
        stages[name] = {"cmd": command, **stage}
        if name != "configure":
            stages[name]["params"] = [keys]
    text = yaml.safe_dump({"stages": stages}, sort_keys=False, default_flow_style=None)
    return _HEADER.format(project.study) + text


def add_study(project: Project) -> None:
    """Give a project a study's pipeline, unless it has it."""
    if not (project.pipeline / "dvc.yaml").exists():
        write_text(project.pipeline / "dvc.yaml", stages_text(project))
    if not project.params.exists():
        write_text(project.params, "overrides: []\n")


def reproduce_study(project: Project, overrides: Sequence[str]) -> dict[str, Any]:
    """Bring the study up to date, and return each step's result."""
    study = find_study(project)
    combined = [*params.standing_overrides(project), *overrides]
    study_config(study.config, project, combined)  # a mistake stops here
    add_study(project)
    params.store_run_overrides(project, list(overrides))
    repro(project.pipeline)
    return {step: read_json(project.reports / step / "result.json") for step in study.steps}


def stage_needs(study: Study, stage: str, outside: Any = None) -> StageNeeds:
    if stage == "report":
        return StageNeeds(Dependencies(_join_reports))
    if stage == "data":
        return StageNeeds(Dependencies(_place_data, study.suites), outside)
    return StageNeeds(Dependencies(_run_step, study.steps[stage], interface=study.task), outside)


def run_study_stage(name: str, project: Project) -> None:
    study = find_study(project)
    stages = ["configure", "data", *study.steps, "report"]
    if name not in stages:
        raise UserError(
            f"the {project.study} study has no stage {name!r}, only {', '.join(stages)}"
        )
    if name == "configure":
        add_study(project)
        _configure(study, project)
        return
    config = stage_needs(study, name).view(study.config.from_content(read_resolved(project)))
    if name == "data":
        _place_data(study, project, config)
    elif name == "report":
        _join_reports(study, project)
    else:
        _run_step(study, name, project, config)


def _configure(study: Study, project: Project) -> None:
    config = study_config(study.config, project, params.stored_overrides(project))
    own = [_own_file(name, project) for names in config.inputs.values() for name in names]
    # DVC cannot know which of the user's files are inputs, but it sees their checksums change.
    checksums = [checksum(path) for path in own if path]
    outside = study.outside(project, config)
    needs = {"data": stage_needs(study, "data", checksums)}
    needs |= {name: stage_needs(study, name, outside) for name in [*study.steps, "report"]}
    released_keys = {**config.plain(), "input_checksums": checksums, "outside": outside}
    write_resolved(project, config, needs, released_keys)


def _run_step(study: Study, name: str, project: Project, config: StudyConfig) -> None:
    inputs = {role: sorted(project.data(role).glob("*")) for role in config.inputs}
    report = study.steps[name](inputs, config, project)
    files = [path for role in study.reads.get(name, list(inputs)) for path in inputs[role]]
    with atomic_folder(project.reports / name) as draft:
        publish(f"{project.study} {name}", report, files, draft, project, config)
    write_json(project.reports / f"{name}.json", jsonable(report.metrics))


def _join_reports(study: Study, project: Project) -> None:
    pages = [(project.reports / step / PAGE).read_text("utf-8") for step in study.steps]
    write_text(project.reports / PAGE, joined(pages))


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
    from pandemic_scope.core.checks.gate import gate

    originals = {
        role: [path for name in names for path in _originals(name, project)]
        for role, names in config.inputs.items()
    }
    gate(project, "the data", study.suites(originals))
    with atomic_folder(project.data("")) as draft:
        for role, paths in originals.items():
            if len({path.name for path in paths}) < len(paths):
                raise UserError(f"inputs.{role}: two of its files have the same name")
            (draft / role).mkdir()
            for path in paths:
                shutil.copyfile(path, draft / role / path.name)
