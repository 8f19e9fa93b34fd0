"""Every task's dvc.yaml has the same stages, and is made from the one that the package ships."""

import re

from pandemic_scope.core.project import Project, template_folder
from pandemic_scope.core.storage import write_text


def stages_text(project: Project) -> str:
    text = (template_folder() / "dvc.yaml").read_text(encoding="utf-8")
    if not (project.root / "src" / "pandemic_scope").is_dir():  # the code is an installed release
        text = re.sub(r" +- src/.*\n", "", text)
    if project.task:
        text = re.sub(r"(cmd: .*)", rf"\1 --task {project.task}", text)
        text = re.sub(r"(?m)(- |template: )(conf|src|data/raw)\b", r"\1../../\2", text)
        # Its configure stage notes the checksums of any input files of the user's own.
        text = text.replace("  configure:\n", "  configure:\n    always_changed: true\n")
    return text


def add_task_pipeline(project: Project) -> None:
    """Give a project a task's pipeline, unless it has it."""
    if not (project.pipeline / "dvc.yaml").exists():
        write_text(project.pipeline / "dvc.yaml", stages_text(project))
