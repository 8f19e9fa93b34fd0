"""Make a project folder from the installed package."""

import re
import shutil
import subprocess
from pathlib import Path

import yaml

from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.core.storage import atomic_folder, make_folder, write_text
from pandemic_scope.data.starter import place_starter_data
from pandemic_scope.errors import UserError

_COPIED = [".dvc/config", ".dvcignore", ".gitignore", "conf", "data.dvc", "dvc.yaml", "examples"]


def _without_sources(stages: Path) -> str:
    """In a project, the code is an installed release that resolved.yaml names, not a dependency."""
    text = re.sub(r" +- (\.\./)*src/.*\n", "", stages.read_text(encoding="utf-8"))
    return re.sub(r" +deps:\n(?! +- )", "", text)


def add_study(project: Project) -> None:
    """Give a project a study's pipeline, unless it has it."""
    if not (project.pipeline / "dvc.yaml").exists():
        packaged = Project(template_folder(), study=project.study).pipeline / "dvc.yaml"
        write_text(project.pipeline / "dvc.yaml", _without_sources(packaged))
    if not project.params.exists():
        write_text(project.params, "overrides: []\n")


def new_project(target: Path, overrides: list[str]) -> None:
    """``overrides`` become the project's own, in its params.yaml."""
    from pandemic_scope.learning.configure import load_config

    load_config(Project(template_folder()), overrides)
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
        (draft / "dvc.yaml").write_text(_without_sources(draft / "dvc.yaml"), encoding="utf-8")
        for study in sorted((template_folder() / "studies").glob("*/dvc.yaml")):
            add_study(Project(draft).of_study(study.parent.name))
        (draft / ".dvc" / ".gitignore").write_text("/config.local\n/tmp\n/cache\n")
        Project(draft).params.write_text(yaml.safe_dump({"overrides": overrides}), encoding="utf-8")
        place_starter_data(Project(draft).raw)
        subprocess.run(["git", "init", "--quiet"], cwd=draft, check=True)
    for entry in list(built.iterdir()):
        entry.rename(target / entry.name)
    built.rmdir()
