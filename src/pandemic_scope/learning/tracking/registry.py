"""Registered models, and who holds the alias ``champion``."""

import json
import logging
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException

from pandemic_scope.core.storage import atomic_folder
from pandemic_scope.core.tracking.lookup import BUNDLE_PATH, CHAMPION
from pandemic_scope.core.tracking.provenance import Provenance, prefixed
from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.fitting import CurvePoint
from pandemic_scope.learning.tracking.packaging import save_mlflow_model
from pandemic_scope.learning.tracking.searches import as_curves

log = logging.getLogger(__name__)

_FORMER = "former_champions"
_CONTESTED = "contested"
_LINEAGE = ["family", "world", "dynamics", "features", "data_hash", "git_commit", "git_dirty"]


class Registry:
    """One registered model, whose versions may be of any family."""

    def __init__(self, store: RunStore, name: str, description: str = "") -> None:
        self.store, self._client = store, store.client
        self.name, self._description = name, description

    def versions(self) -> list[Any]:
        """Oldest first."""
        found = self._client.search_model_versions(f"name = '{self.name}'")
        return sorted(found, key=lambda version: int(version.version))

    def version(self, number: int) -> Any:
        found = [version for version in self.versions() if int(version.version) == number]
        if not found:
            raise UserError(f"{self.name} has no version {number}: see `pscope models list`")
        return found[0]

    def champion(self) -> Any | None:
        model = self._model()
        number = model and model.aliases.get(CHAMPION)
        return self._client.get_model_version(self.name, number) if number else None

    def describe(self) -> list[dict[str, Any]]:
        champion = self.champion()
        return [
            {
                "version": int(version.version),
                "is_champion": champion is not None and champion.version == version.version,
                "smoke": version.tags.get("smoke") == "true",
                **{key: version.tags.get(key, "") for key in _LINEAGE},
                "run_id": version.run_id or "",
                "metrics": self._client.get_run(version.run_id).data.metrics
                if version.run_id
                else {},
            }
            for version in self.versions()
        ]

    def bundle(self, version: Any) -> Bundle:
        """Read in place from a local store; otherwise from a copy downloaded once."""
        source = version.source.removeprefix("file://")
        if Path(source).is_absolute():
            return Bundle.open(Path(source, BUNDLE_PATH))
        copy = self.store.home / ".pscope" / "downloads" / version.run_id
        if not copy.exists():
            with tempfile.TemporaryDirectory() as scratch, atomic_folder(copy) as draft:
                got = self._client.download_artifacts(
                    version.run_id, f"model/{BUNDLE_PATH}", scratch
                )
                shutil.copytree(got, draft, dirs_exist_ok=True)
        return Bundle.open(copy)

    def register(self, bundle: Bundle, example: pd.DataFrame, provenance: Provenance) -> Any:
        """The version that holds this bundle, made now if there is none."""
        with self.store.lock():
            known = [v for v in self.versions() if v.tags.get("digest") == bundle.digest]
            return known[0] if known else self._new_version(bundle, example, provenance)

    def contest(self, challenger: Any, validation_loss: Callable[[Bundle], float]) -> None:
        """Give a version its one chance at the alias, so that no rerun undoes a rollback."""
        with self.store.lock():
            if _CONTESTED in self.version(int(challenger.version)).tags:
                return
            wins, reason = self._judge(challenger, self.champion(), validation_loss)
            outcome = f"{'takes' if wins else 'does not take'} {CHAMPION}: {reason}"
            log.info("Version %s (%s) %s", challenger.version, challenger.tags["family"], outcome)
            if wins:
                self._crown(challenger)
            self._client.set_model_version_tag(self.name, challenger.version, _CONTESTED, outcome)

    def promote(self, number: int) -> Any:
        with self.store.lock():
            version = self.version(number)
            self.bundle(version)  # a damaged model must not become champion
            self._crown(version)
        return version

    def roll_back(self) -> Any:
        """Return the alias to whoever held it before."""
        with self.store.lock():
            existing = {int(version.version) for version in self.versions()}
            former = [number for number in self._former() if number in existing]
            if not former:
                raise UserError(f"{self.name} has no earlier champion to roll back to")
            version = self.version(former[-1])
            self.bundle(version)
            self._move_alias(version, former[:-1])
        return version

    def _judge(
        self, challenger: Any, holder: Any | None, validation_loss: Callable[[Bundle], float]
    ) -> tuple[bool, str]:
        if holder is None:
            return True, "there was no holder"
        is_smoke, holder_is_smoke = (v.tags.get("smoke") == "true" for v in (challenger, holder))
        if is_smoke != holder_is_smoke:
            return holder_is_smoke, "a real model outranks a smoke model"
        new, old = (validation_loss(self.bundle(version)) for version in (challenger, holder))
        return new < old, f"validation error {new:.4g} against version {holder.version}'s {old:.4g}"

    def _crown(self, version: Any) -> None:
        holder = self.champion()
        displaced = [int(holder.version)] if holder and holder.version != version.version else []
        self._move_alias(version, self._former() + displaced)

    def _move_alias(self, version: Any, former: list[int]) -> None:
        self._client.set_registered_model_tag(self.name, _FORMER, json.dumps(former[-100:]))
        self._client.set_registered_model_alias(self.name, CHAMPION, version.version)

    def _former(self) -> list[int]:
        model = self._model()
        return json.loads(model.tags.get(_FORMER, "[]")) if model else []

    def _model(self) -> Any | None:
        try:
            return self._client.get_registered_model(self.name)
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            return None

    def _new_version(self, bundle: Bundle, example: pd.DataFrame, provenance: Provenance) -> Any:
        details, family = bundle.details, bundle.model.family
        tags = {**provenance.tags, "family": family, "search_key": details["search_key"]}
        with self.store.run(f"{family} model", {**tags, "kind": "model"}) as run_id:
            curves = as_curves(
                [CurvePoint(*point) for point in details["curve"]], bundle.model.objective
            )
            self.store.log(
                run_id, details["params"], prefixed("val", details["validation"]), curves
            )
            self._client.log_text(run_id, provenance.config_yaml, "config.yaml")
            with tempfile.TemporaryDirectory() as scratch:
                save_mlflow_model(bundle, example, Path(scratch, "model"))
                self._client.log_artifacts(run_id, str(Path(scratch, "model")), "model")
        if self._model() is None:
            self._client.create_registered_model(self.name, description=self._description)
        source = f"{self._client.get_run(run_id).info.artifact_uri}/model"
        tags = {key: value for key, value in tags.items() if not key.startswith("mlflow.")}
        return self._client.create_model_version(
            self.name, source, run_id, tags={**tags, "digest": bundle.digest}
        )
