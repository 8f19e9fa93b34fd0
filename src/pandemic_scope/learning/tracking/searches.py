"""A parent run for each search, and a child run for each trial."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from pandemic_scope.core.tracking.provenance import Provenance, prefixed
from pandemic_scope.core.tracking.store import PARENT, RunStore
from pandemic_scope.learning.fitting import CurvePoint
from pandemic_scope.learning.search.trial import Trial


def as_curves(curve: Sequence[CurvePoint], objective: str) -> dict[str, dict[int, float]]:
    return {
        f"curve_train_{objective}": {point.step: point.train for point in curve},
        f"curve_val_{objective}": {point.step: point.validation for point in curve},
    }


class SearchLog:
    def __init__(
        self, store: RunStore, run_id: str, family: str, key: str, provenance: Provenance
    ) -> None:
        self.run_id, self._key = run_id, key
        self._store, self._family, self._provenance = store, family, provenance
        self._children = {
            run.data.tags.get("trial_key"): run for run in store.find(**{PARENT: run_id})
        }

    def trial(self, trial: Trial) -> None:
        """Log a trial, unless an earlier attempt at this search logged all of it."""
        earlier = self._children.get(trial.key)
        if earlier and earlier.info.status in ("FINISHED", "FAILED"):
            return
        client = self._store.client
        tags = {
            **self._provenance.tags,
            PARENT: self.run_id,
            "kind": "trial",
            "family": self._family,
            "trial_key": trial.key,
            "state": trial.state,
            **({"error": trial.error[:1000]} if trial.error else {}),
        }
        name = f"{self._family} trial {trial.number} [{self._key[:4]}]"
        with self._store.run(name, tags, earlier and earlier.info.run_id, trial.started) as run_id:
            metrics = {**prefixed("val", trial.metrics), "fit_seconds": trial.ended - trial.started}
            self._store.log(run_id, trial.params, metrics, as_curves(trial.curve, trial.objective))
            self._store.log_provenance(run_id, self._provenance)
        status = "FAILED" if trial.state == "failed" else "FINISHED"
        client.set_terminated(run_id, status, int(trial.ended * 1000))
        self._store.log_system_metrics(self.run_id, trial.number)

    def conclude(self, best: Trial, baseline: dict[str, float], figures: Mapping[str, Any]) -> None:
        # Tags, because a longer search can change them and MLflow's parameters cannot change.
        self._store.tag(self.run_id, {"best_trial": best.number, **prefixed("best", best.params)})
        metrics = {**prefixed("val", best.metrics), **prefixed("baseline_val", baseline)}
        self._store.log(self.run_id, metrics=metrics)
        for name, figure in figures.items():
            self._store.client.log_figure(self.run_id, figure, name)


@contextmanager
def track_search(
    store: RunStore, family: str, key: str, params: Mapping[str, Any], provenance: Provenance
) -> Iterator[SearchLog]:
    """Open the search's parent run. A resumed search has the same ``key``, and the same run."""
    earlier = store.find(kind="search", search_key=key)
    tags = {**provenance.tags, "kind": "search", "family": family, "search_key": key}
    with store.run(
        provenance.run_name(f"{family} search", key),
        tags,
        earlier[0].info.run_id if earlier else None,
    ) as run_id:
        store.log(run_id, params)
        store.log_provenance(run_id, provenance)
        yield SearchLog(store, run_id, family, key, provenance)


def rename_search(store: RunStore, old_key: str, key: str) -> None:
    for run in store.find(kind="search", search_key=old_key):
        store.tag(run.info.run_id, {"search_key": key})
