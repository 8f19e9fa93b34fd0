"""Public files by pinned address and SHA-256: from the cache, a mirror folder, or the network."""

import logging
import os
import shutil
import sys
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import yaml

from pandemic_scope.core.storage import atomic_file, checksum, make_folder
from pandemic_scope.errors import UserError, suggestion

log = logging.getLogger(__name__)

MIRROR_VARIABLE = "PSCOPE_DATA_MIRROR"
CACHE_VARIABLE = "PSCOPE_DATA_CACHE"
_RETRIES = 2
_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class PublicFile:
    name: str  # its path in the cache and in a mirror
    url: str
    sha256: str
    bytes: int
    credit: str
    licence: str

    @property
    def cached(self) -> Path:
        import pooch

        return Path(os.environ.get(CACHE_VARIABLE) or pooch.os_cache("pandemic-scope")) / self.name

    @property
    def mirrored(self) -> Path | None:
        mirror = os.environ.get(MIRROR_VARIABLE)
        return Path(mirror) / self.name if mirror else None

    def status(self) -> str:
        if self._is_at(self.cached):
            return "cached"
        if self._is_at(self.mirrored):
            return "in mirror"
        return "damaged" if self.cached.exists() else "not fetched"

    def fetch(self) -> Path:
        """The path of a verified copy in the cache."""
        if self._is_at(self.cached):
            return self.cached
        if self.mirrored is None or not self.mirrored.exists():
            self._download()
        elif self._is_at(self.mirrored):
            with atomic_file(self.cached) as draft:
                shutil.copyfile(self.mirrored, draft)
        else:
            raise UserError(f"{self.mirrored} is not the pinned file: its SHA-256 differs")
        return self.cached

    def _is_at(self, path: Path | None) -> bool:
        return path is not None and path.is_file() and checksum(path) == self.sha256

    def _download(self) -> None:
        import pooch

        make_folder(self.cached.parent)
        log.info("Downloading %s", self.name)
        pooch.get_logger().setLevel(logging.ERROR)
        shelf = pooch.Pooch(
            self.cached.parent,
            base_url="",
            registry={self.cached.name: f"sha256:{self.sha256}"},
            urls={self.cached.name: self.url},
            retry_if_failed=_RETRIES,
        )
        downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=_TIMEOUT_SECONDS)
        try:
            shelf.fetch(self.cached.name, downloader=downloader)
        except (OSError, ValueError) as error:
            reason = type(error).__name__ if isinstance(error, OSError) else "wrong checksum"
            raise UserError(
                f"cannot download {self.name} ({reason}). Get it from {self.url} and save it as "
                f"{self.cached}, or set {MIRROR_VARIABLE} to a folder that holds {self.name}"
            ) from error


@cache
def catalog() -> dict[str, PublicFile]:
    entries = yaml.safe_load(Path(__file__).with_name("catalog.yaml").read_text(encoding="utf-8"))
    return {name: PublicFile(name, **entry) for name, entry in entries.items()}


def select(names: list[str]) -> list[PublicFile]:
    """Files by name, folder or pattern, such as ``flunet/Europe*``. No names means all of them."""

    def matches(file: str, name: str) -> bool:
        return fnmatchcase(file, name) or file.startswith(f"{name}/")

    for name in names:
        if not any(matches(file, name) for file in catalog()):
            hint = suggestion(name, [*catalog(), *(file.partition("/")[0] for file in catalog())])
            raise UserError(f"{name!r} is not in the catalog.{hint}")
    return [
        entry
        for file, entry in catalog().items()
        if not names or any(matches(file, name) for name in names)
    ]
