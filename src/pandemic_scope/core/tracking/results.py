"""Log what the later stages find, and read runs back."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pandemic_scope.core.storage import checksum
from pandemic_scope.core.tracking.provenance import Provenance, prefixed
from pandemic_scope.core.tracking.store import PARENT, RunStore
from pandemic_scope.errors import UserError


def log_comparison(store: RunStore, rows: Mapping[str, Any], provenance: Provenance) -> None:
    """A parent run, and a child with each family's cross-validated scores."""
    with store.run(
        provenance.run_name("family comparison"), {**provenance.tags, "kind": "comparison"}
    ) as parent:
        store.log_provenance(parent, provenance)
        for family, row in rows.items():
            tags = {**provenance.tags, PARENT: parent, "kind": "candidate", "family": family}
            with store.run(f"{family} cross-validation", tags) as run_id:
                params = {**row["params"], "folds": row["folds"], "rows_per_fit": row["rows"]}
                store.log(run_id, params, prefixed("cv", row["scores"]))


def log_report(
    store: RunStore,
    report: Path,
    others: Sequence[Path],
    scores: dict[str, float],
    source: Provenance,
) -> None:
    """One run for each distinct report, holding it and the files that it was drawn from."""
    tags = {"kind": "report", "report_digest": checksum(report)}
    if any(run.info.status == "FINISHED" for run in store.find(**tags)):
        return
    with store.run(source.run_name("report"), {**source.tags, **tags}) as run_id:
        store.log(run_id, metrics=scores)
        store.log_provenance(run_id, source)
        for path in (report, *others):
            store.client.log_artifact(run_id, str(path))


def log_study(
    store: RunStore,
    name: str,
    values: tuple[Mapping[str, Any], Mapping[str, float]],
    parts: Mapping[str, tuple[Mapping[str, Any], Mapping[str, float]]],
    files: Sequence[Path],
    source: Provenance,
) -> str:
    """A run with a study's parameters, metrics and files, and a child for each of its ``parts``."""
    with store.run(source.run_name(name), {**source.tags, "kind": "study"}) as parent:
        store.log(parent, *values)
        store.log_provenance(parent, source)
        for path in files:
            store.client.log_artifact(parent, str(path))
        for part, part_values in parts.items():
            with store.run(part, {**source.tags, PARENT: parent, "kind": "part"}) as run_id:
                store.log(run_id, *part_values)
    return parent


def describe_runs(store: RunStore, prefixes: Sequence[str] = ()) -> list[dict[str, Any]]:
    """All runs, newest first; or those whose ids begin with ``prefixes``, in that order."""
    runs = store.find()
    if prefixes:
        matches = [[run for run in runs if run.info.run_id.startswith(p)] for p in prefixes]
        for prefix, found in zip(prefixes, matches, strict=True):
            if len(found) != 1:
                raise UserError(f"{len(found) or 'no'} runs have an id that begins with {prefix!r}")
        runs = [found[0] for found in matches]
    return [
        {
            "id": run.info.run_id,
            "name": run.info.run_name,
            "kind": run.data.tags.get("kind"),
            "status": run.info.status,
            "started": run.info.start_time / 1000,
            "params": run.data.params,
            "metrics": run.data.metrics,
            "tags": {k: v for k, v in run.data.tags.items() if not k.startswith("mlflow.")},
        }
        for run in runs
    ]
