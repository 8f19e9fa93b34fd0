"""Registered models, and who holds the alias ``champion``."""

import json
import logging
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException

from pandemic_scope.core.storage import atomic_folder
from pandemic_scope.core.tracking.lookup import BUNDLE_PATH, CHAMPION
from pandemic_scope.core.tracking.provenance import Provenance
from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.tracking.models import log_model

log = logging.getLogger(__name__)

_FORMER = "former_champions"
_CROWNED = "crowned"  # the last version that we gave the alias to, which MLflow's UI may since move
_CONTESTED = "contested"
_LINEAGE = ["family", "world", "dynamics", "features", "data_hash", "git_commit", "git_dirty"]


class Registry:
    """One registered model, whose versions may be of any family.

    People delete runs, collect their files and move the alias in MLflow, so none is relied on.
    """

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
        champion, rows = self.champion(), []
        for version in self.versions():
            run = self.store.get_run(version.run_id)
            rows.append(
                {
                    "version": int(version.version),
                    "is_champion": champion is not None and champion.version == version.version,
                    "smoke": version.tags.get("smoke") == "true",
                    **{key: version.tags.get(key, "") for key in _LINEAGE},
                    "run_id": version.run_id or "",
                    "metrics": run.data.metrics if run else {},
                }
            )
        return rows

    def bundle(self, version: Any) -> Bundle:
        """Read in place from a local store; otherwise from a copy downloaded once."""
        source = Path(version.source.removeprefix("file://"))
        if source.is_absolute() and source.exists():
            return Bundle.open(source / BUNDLE_PATH)
        copy = self.store.home / ".pscope" / "downloads" / version.run_id
        if not copy.exists():
            if source.is_absolute() or not self.store.get_run(version.run_id):
                raise UserError(f"version {version.version} of {self.name} has lost its files")
            with tempfile.TemporaryDirectory() as scratch, atomic_folder(copy) as draft:
                got = self._client.download_artifacts(
                    version.run_id, f"model/{BUNDLE_PATH}", scratch
                )
                shutil.copytree(got, draft, dirs_exist_ok=True)
        return Bundle.open(copy)

    def holding(self, bundle: Bundle) -> Any | None:
        """This bundle's version, unless its run was deleted: `mlflow gc` may take its files."""
        for version in self.versions():
            if version.tags.get("digest") == bundle.digest:
                run = self.store.get_run(version.run_id)
                if run and run.info.lifecycle_stage == "active":
                    return version
        return None

    def register(self, bundle: Bundle, example: pd.DataFrame, provenance: Provenance) -> Any:
        """The version that holds this bundle, made now if there is none."""
        with self.store.lock():
            return self.holding(bundle) or self._new_version(bundle, example, provenance)

    def add_scores(self, version: Any, scores: Mapping[str, float]) -> None:
        self.store.log(version.run_id, metrics=scores, model_id=version.tags.get("model_id"))

    def contest(self, challenger: Any, validation_loss: Callable[[Bundle], float]) -> None:
        """Give a version its one chance at the alias, so that no rerun undoes a rollback."""
        with self.store.lock():
            holder = self.champion()
            if holder and _CONTESTED in self.version(int(challenger.version)).tags:
                return
            wins, reason = self._judge(challenger, holder, validation_loss)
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
        """Return the alias to whoever held it before, and can still answer."""
        with self.store.lock():
            former, holder = self._former(), self.champion()
            while former:
                number = former.pop()
                if holder and int(holder.version) == number:
                    continue
                try:
                    version = self.version(number)
                    self.bundle(version)
                except UserError as error:
                    log.warning("warning: passing over version %d: %s", number, error)
                    continue
                self._move_alias(version, former)
                return version
        raise UserError(f"{self.name} has no earlier champion to roll back to")

    def _judge(
        self, challenger: Any, holder: Any | None, validation_loss: Callable[[Bundle], float]
    ) -> tuple[bool, str]:
        if holder is None:
            return True, "there was no holder"
        try:
            held = self.bundle(holder)
        except UserError as error:
            return True, f"the holder cannot answer: {error}"
        if challenger.tags["digest"] == holder.tags.get("digest"):
            return True, f"it is version {holder.version} again, whose run was deleted"
        is_smoke, holder_is_smoke = (v.tags.get("smoke") == "true" for v in (challenger, holder))
        if is_smoke != holder_is_smoke:
            return holder_is_smoke, "a real model outranks a smoke model"
        new, old = validation_loss(self.bundle(challenger)), validation_loss(held)
        return new < old, f"validation error {new:.4g} against version {holder.version}'s {old:.4g}"

    def _crown(self, version: Any) -> None:
        former, holder = self._former(), self.champion()
        if holder and holder.version != version.version:
            former.append(int(holder.version))
        self._move_alias(version, former)

    def _move_alias(self, version: Any, former: list[int]) -> None:
        self._client.set_registered_model_tag(self.name, _FORMER, json.dumps(former[-100:]))
        self._client.set_registered_model_tag(self.name, _CROWNED, str(version.version))
        self._client.set_registered_model_alias(self.name, CHAMPION, version.version)

    def _former(self) -> list[int]:
        """The earlier holders, oldest first, with one that was displaced in MLflow's UI."""
        model = self._model()
        if model is None:
            return []
        former: list[int] = json.loads(model.tags.get(_FORMER, "[]"))
        winners = [v.version for v in self.versions() if v.tags.get(_CONTESTED, "")[:5] == "takes"]
        crowned = model.tags.get(_CROWNED) or (winners and winners[-1])  # release 0.1 had no tag
        if crowned and str(crowned) != str(model.aliases.get(CHAMPION)):
            former.append(int(crowned))
        return former

    def _model(self) -> Any | None:
        try:
            return self._client.get_registered_model(self.name)
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            return None

    def _new_version(self, bundle: Bundle, example: pd.DataFrame, provenance: Provenance) -> Any:
        details = {"family": bundle.model.family, "search_key": bundle.details["search_key"]}
        tags = provenance.tags | details
        run_id, model_id = log_model(self.store, bundle, example, tags, provenance)
        if self._model() is None:
            self._client.create_registered_model(self.name, description=self._description)
        source = f"{self._client.get_run(run_id).info.artifact_uri}/model"
        tags = {key: value for key, value in tags.items() if not key.startswith("mlflow.")}
        tags |= {"digest": bundle.digest, "model_id": model_id}
        return self._client.create_model_version(self.name, source, run_id, tags=tags)
