"""What every run and model version says about where it came from."""

import getpass
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pandemic_scope import __version__

# A run rewrites these, and its logged config says all that they do.
_OF_THE_RUN = [":!*params.yaml", ":!*resolved.yaml", ":!*dvc.lock"]


@dataclass(frozen=True)
class DataFile:
    name: str
    path: str
    digest: str
    context: str  # what the run did with it, such as "training"


@dataclass(frozen=True)
class Provenance:
    config_yaml: str
    tags: dict[str, str]
    params: Mapping[str, Any] = field(default_factory=dict)  # the settings behind the data
    datasets: Sequence[DataFile] = ()
    label: str = ""  # the overrides, in brief

    def run_name(self, what: str, key: str = "") -> str:
        """``key`` tells apart runs whose configs differ only by an edit to conf/."""
        name = f"{what}: {self.label}" if self.label else what
        return f"{name} [{key[:4]}]" if key else name


def source_tags(root: Path) -> dict[str, str]:
    """Who ran which commit, and whether tracked files differ from it."""

    def git(*arguments: str) -> str:
        try:
            done = subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return ""
        return done.stdout.decode(errors="replace").strip()

    commit = git("rev-parse", "HEAD") or "none"
    return {
        "git_commit": commit,
        "mlflow.source.git.commit": commit,
        "git_dirty": str(
            bool(git("status", "--porcelain", "--untracked-files=no", "--", ".", *_OF_THE_RUN))
        ).lower(),
        "mlflow.user": _user(),
        "mlflow.source.name": "pscope",
        "mlflow.source.type": "LOCAL",
        "pscope_version": __version__,
    }


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def prefixed(prefix: str, metrics: dict[str, float]) -> dict[str, float]:
    return {f"{prefix}_{name}": value for name, value in metrics.items()}
