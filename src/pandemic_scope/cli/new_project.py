"""Make a project folder from the installed package."""

import shutil
import subprocess
from pathlib import Path

import yaml

from pandemic_scope.core.config.compose import compose_content
from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.core.storage import atomic_folder, make_folder
from pandemic_scope.data.starter import place_starter_data
from pandemic_scope.errors import UserError
from pandemic_scope.learning.configure import make_task
from pandemic_scope.learning.stages_file import add_task_pipeline

_COPIED = [".dvc/config", ".dvcignore", ".gitignore", "conf", "data.dvc", "examples"]
_PARAMS_HEADER = """\
# Hydra overrides for every command, for example: overrides: [experiment=smoke, search.trials=10]
# The other keys are for `dvc exp run -S seed=1`. Add any more as -S +search.trials=10.
"""


def _first_commit(folder: Path) -> None:
    """DVC's experiments need one."""

    def git(*words: str, check: bool = True) -> bytes:
        return subprocess.run(["git", *words], cwd=folder, check=check, capture_output=True).stdout

    git("init")
    git("add", "--all")
    # Nobody need have told git who they are, and their signing key and hooks are not ours to use.
    identity = {"user.name": "Pandemic Scope", "user.email": "pscope@localhost"}
    settings = {
        key: value for key, value in identity.items() if not git("config", key, check=False)
    }
    options = [word for key, value in settings.items() for word in ("-c", f"{key}={value}")]
    git(*options, "commit", "--no-gpg-sign", "--no-verify", "--message", "Start the project")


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
        (draft / ".dvc" / ".gitignore").write_text("/config.local\n/tmp\n/cache\n")
        Project(draft).params.write_text(
            _PARAMS_HEADER
            + yaml.safe_dump(
                {"overrides": overrides, "seed": None, "experiment": None}, sort_keys=False
            ),
            encoding="utf-8",
        )
        place_starter_data(Project(draft).raw)
        _first_commit(draft)
    for entry in list(built.iterdir()):
        entry.rename(target / entry.name)
    built.rmdir()
