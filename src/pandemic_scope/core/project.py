"""Where things are in a project folder."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandemic_scope
from pandemic_scope.errors import UserError


def template_folder() -> Path:
    """What new projects are copied from: inside a wheel, or the checkout of an editable install."""
    package = Path(pandemic_scope.__file__).parent
    return package / "_template" if (package / "_template").is_dir() else package.parent.parent


@dataclass(frozen=True)
class Project:
    root: Path
    # A sweep builds its data to the side, so as not to disturb the outputs that DVC tracks.
    side: Path | None = None
    study: str | None = None
    task: str | None = None  # one whose pipeline is not at the root

    @classmethod
    def find(cls, start: Path | None = None, required: bool = True) -> Self:
        """The project at or above ``start``, which is the working directory by default."""
        start = (start or Path.cwd()).resolve()
        for folder in (start, *start.parents):
            if (folder / "conf" / "config.yaml").is_file() and (folder / "dvc.yaml").is_file():
                return cls(Path() if folder == Path.cwd().resolve() else folder)
        if required:
            raise UserError(f"{start} is not in a project: make one with `pscope init DIR`")
        return cls(start)

    def aside(self, key: str) -> Self:
        return replace(self, side=self.cache / "datasets" / key)

    def of_study(self, name: str) -> Self:
        return replace(self, study=name, task=None)

    def of_task(self, name: str) -> Self:
        return replace(self, study=None, task=name)

    @property
    def pipeline(self) -> Path:
        """The folder of dvc.yaml: the project's own, a study's, or a further task's."""
        if self.task:
            return self.root / "tasks" / self.task
        return self.root / "studies" / self.study if self.study else self.root

    @property
    def home(self) -> Path:
        """Where the run store and caches live. Queued DVC experiments share their project's."""
        parts = self.root.resolve().parts
        for index in range(len(parts)):
            if parts[index : index + 3] == (".dvc", "tmp", "exps"):
                return Path(*parts[:index])
        return self.root

    @property
    def cache(self) -> Path:
        return self.home / ".pscope"

    @property
    def conf(self) -> Path:
        own = self.root / "conf"
        return own if (own / "config.yaml").is_file() else template_folder() / "conf"

    @property
    def params(self) -> Path:
        return self.pipeline / "params.yaml"

    @property
    def resolved(self) -> Path:
        return self.pipeline / "resolved.yaml"

    @property
    def raw(self) -> Path:
        return self.root / "data" / "raw"

    @property
    def models(self) -> Path:
        return self.pipeline / "models"

    @property
    def reports(self) -> Path:
        return (self.side or self.pipeline) / "reports"

    def data(self, name: str) -> Path:
        """The folder of the world, simulations, features or extra scenarios."""
        return (self.side or self.pipeline) / "data" / name
