"""Make a project folder from the installed package."""

import shutil
import subprocess
from pathlib import Path

import yaml

from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.core.storage import atomic_folder, make_folder
from pandemic_scope.core.subjects import study_folders
from pandemic_scope.data.starter import place_starter_data
from pandemic_scope.errors import UserError
from pandemic_scope.learning.configure import make_task
from pandemic_scope.learning.stages_file import add_task_pipeline
from pandemic_scope.studies.pipeline import add_study

_COPIED = [".dvc/config", ".dvcignore", ".gitignore", "conf", "data.dvc", "examples"]


def new_project(target: Path, overrides: list[str]) -> None:
    """``overrides`` become the project's own, in its params.yaml."""
    make_task(Project(target), compose_content(template_folder() / "conf", overrides))
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise UserError(f"{target} exists and is not an empty folder")
    if shutil.which("git") is None:
        raise UserError("git is not installed, and DVC needs it")
    make_folder(target)
    # Filled in place, because ``target`` may be the working directory of the user's shell.
    built = target / ".new"
    with atomic_folder(built) as draft:
        for name in _COPIED:
            source = template_folder() / name
            (draft / name).parent.mkdir(exist_ok=True)
            (shutil.copytree if source.is_dir() else shutil.copyfile)(source, draft / name)
        add_task_pipeline(Project(draft))
        for study in study_folders():
            add_study(Project(draft).of_study(study))
        (draft / ".dvc" / ".gitignore").write_text("/config.local\n/tmp\n/cache\n")
        Project(draft).params.write_text(yaml.safe_dump({"overrides": overrides}), encoding="utf-8")
        place_starter_data(Project(draft).raw)
        subprocess.run(["git", "init", "--quiet"], cwd=draft, check=True)
    for entry in list(built.iterdir()):
        entry.rename(target / entry.name)
    built.rmdir()
