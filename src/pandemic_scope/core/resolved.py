"""A pipeline's resolved.yaml: its composed config, and a fingerprint for each of its stages.

``dvc repro`` never composes a Hydra config and cannot see imports. So a first stage, ``configure``,
writes this file, and every other stage lists its own fingerprint as its one parameter.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import yaml

from pandemic_scope import __version__
from pandemic_scope.core.config.common import CommonConfig
from pandemic_scope.core.dependencies import EVERY_SECTION, Dependencies
from pandemic_scope.core.params import read_yaml
from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import fingerprint, flattened, write_text

FINGERPRINTS = "fingerprints"

_CHANGED = "changed"
_HEADER = "# Written by the configure stage. Edit conf/ or params.yaml, not this file.\n"
_Config = TypeVar("_Config", bound=CommonConfig)


@dataclass(frozen=True)
class StageNeeds:
    dependencies: Dependencies
    outside: Any = None  # whatever else it reads that DVC cannot see, such as files' checksums

    def sections(self, config: CommonConfig) -> list[str]:
        """Never ``engine``: where work runs does not change its result."""
        read = self.dependencies.sections
        names = [name for name in type(config).model_fields if name != "engine"]
        return [name for name in names if name in read or EVERY_SECTION in read]

    def view(self, config: _Config) -> _Config:
        return config.only(self.sections(config))

    def fingerprint(self, settings: CommonConfig) -> str:
        values = [settings.plain(section) for section in self.sections(settings)]
        return fingerprint(self.dependencies.fingerprint(), values, self.outside)


def write_resolved(
    project: Project,
    config: CommonConfig,
    stages: Mapping[str, StageNeeds],
    released_keys: Mapping[str, Any],
) -> None:
    """``released_keys`` are the parameters that a dvc.yaml of release 0.1 lists."""
    fingerprints = {name: needs.fingerprint(config) for name, needs in stages.items()}
    content = {"release": __version__, **config.plain(), FINGERPRINTS: fingerprints}
    content[_CHANGED] = _changed_settings(project, config)
    stages_file = project.pipeline / "dvc.yaml"
    if stages_file.exists() and FINGERPRINTS not in stages_file.read_text(encoding="utf-8"):
        # Each of its stages lists `release`, which therefore stands for all that it does not list.
        code = [needs.dependencies.fingerprint() for needs in stages.values()]
        unlisted = {key: value for key, value in config.plain().items() if key not in released_keys}
        unlisted.pop("engine")
        release = f"{__version__}+{fingerprint(code, unlisted)}"
        content = {**released_keys, **content, "release": release}
    write_text(project.resolved, _HEADER + yaml.safe_dump(content, sort_keys=False))


def _changed_settings(project: Project, config: CommonConfig) -> dict[str, Any]:
    """The present value of each setting that has ever changed from one run to the next.

    DVC takes only these for parameters, so that its tables show what varies and not all of conf/.
    """
    if not project.resolved.exists():
        return {}
    before, now = flattened(read_resolved(project)), flattened(config.plain())
    listed = read_yaml(project.resolved).get(_CHANGED, {})
    return {
        key: value for key, value in now.items() if key in listed or before.get(key, value) != value
    }


def read_resolved(project: Project) -> dict[str, Any]:
    content = read_yaml(project.resolved)
    return {
        key: value
        for key, value in content.items()
        if key not in ("release", FINGERPRINTS, _CHANGED)
    }
