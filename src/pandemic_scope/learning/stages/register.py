"""The register stage: a version for each family's best, and a contest for ``champion``."""

from collections.abc import Iterable
from typing import Any

from pandemic_scope.core.storage import read_json
from pandemic_scope.core.tracking.provenance import prefixed
from pandemic_scope.core.tracking.results import log_report
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.stages.results import trained_bundles
from pandemic_scope.learning.task import Task
from pandemic_scope.learning.tracking.registry import Registry
from pandemic_scope.learning.tracking.runs import open_registry, provenance


def register_bundles(
    task: Task[Any], registry: Registry, bundles: Iterable[Bundle]
) -> dict[str, Any]:
    """Each family's model version. Only validation data decide the champion."""
    example, source = task.read_split("validation").features.head(3), provenance(task)

    def validation_loss(bundle: Bundle) -> float:
        if bundle.task_name != task.name:
            raise UserError(
                f"it is a model of the {bundle.task_name} task, so the two need different values of"
                " tracking.model_name"
            )
        return task.contest_loss(bundle)

    versions = {}
    for bundle in sorted(bundles, key=lambda bundle: bundle.validation_loss):
        version = registry.register(bundle, example, source)
        try:
            registry.contest(version, validation_loss)
        except UserError as error:
            advice = f"`pscope models promote {version.version}` would replace the champion"
            raise UserError(f"cannot compare with the champion: {error}. {advice}") from error
        versions[bundle.model.family] = version
    return versions


def register(task: Task[Any]) -> None:
    registry, reports = open_registry(task), task.project.reports
    versions = register_bundles(task, registry, trained_bundles(task).values())

    metrics = read_json(reports / "metrics.json")
    context = prefixed("baseline_test", metrics["baseline"])
    for name, scores in metrics.get("other_baselines", {}).items():
        context |= prefixed(f"{name}_test", scores)
    context |= {name: value for name, value in metrics.items() if isinstance(value, float)}
    for family, version in versions.items():
        scores = prefixed("test", metrics["models"][family])
        registry.add_scores(version, scores | context)
    findings = [reports / f"{name}.json" for name in ("metrics", "comparison", "refinement")]
    log_report(registry.store, reports / "report.html", findings, context, provenance(task))
