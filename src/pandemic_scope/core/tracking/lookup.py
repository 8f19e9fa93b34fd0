"""Find a champion in the project's own store without MLflow, which takes seconds to import."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

CHAMPION = "champion"
BUNDLE_PATH = "artifacts/bundle"

_QUERY = """
SELECT version, source FROM registered_model_aliases JOIN model_versions USING (name, version)
WHERE name = ? AND alias = ?
"""


class NeedsMlflowError(Exception):
    """The store is elsewhere, has been moved, or has tables that this shortcut does not know."""


def has_store(home: Path) -> bool:
    return bool(os.environ.get("MLFLOW_TRACKING_URI")) or (home / "mlflow.db").exists()


def local_champion(home: Path, name: str) -> tuple[Path, int] | None:
    """The champion's bundle and version, or None if the model has none."""
    if os.environ.get("MLFLOW_TRACKING_URI"):
        raise NeedsMlflowError
    try:
        with closing(
            sqlite3.connect(f"{(home / 'mlflow.db').resolve().as_uri()}?mode=ro", uri=True)
        ) as database:
            found = database.execute(_QUERY, [name, CHAMPION]).fetchone()
    except sqlite3.Error as error:
        raise NeedsMlflowError from error
    if found is None:
        return None
    source = Path(found[1].removeprefix("file://"))
    if not source.is_relative_to(home.resolve() / "mlruns"):
        raise NeedsMlflowError
    return source / BUNDLE_PATH, int(found[0])
