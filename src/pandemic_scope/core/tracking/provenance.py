"""What every run and model version says about where it came from."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from pandemic_scope import __version__

# A run rewrites these, and its logged config says all that they do.
_OF_THE_RUN = [":!*params.yaml", ":!*resolved.yaml", ":!*dvc.lock"]


@dataclass(frozen=True)
class Provenance:
    config_yaml: str
    tags: dict[str, str]


def git_tags(root: Path) -> dict[str, str]:
    """The commit, and whether tracked files differ from it."""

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
        "pscope_version": __version__,
    }


def prefixed(prefix: str, metrics: dict[str, float]) -> dict[str, float]:
    return {f"{prefix}_{name}": value for name, value in metrics.items()}
