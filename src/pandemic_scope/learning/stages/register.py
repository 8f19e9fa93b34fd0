"""The register stage: a version for each family's best, and a contest for ``champion``."""

from collections.abc import Iterable
from typing import Any

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import read_json
from pandemic_scope.core.tracking.provenance import Provenance, prefixed
from pandemic_scope.core.tracking.results import log_report
from pandemic_scope.epi.world.files import read_world
from pandemic_scope.errors import UserError
from pandemic_scope.learning.bundle import Bundle, is_realistic
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import feature_table, read_examples, read_simulations
from pandemic_scope.learning.examples import Examples
from pandemic_scope.learning.metrics import loss
from pandemic_scope.learning.tracking.registry import Registry
from pandemic_scope.learning.tracking.runs import open_store, provenance
from pandemic_scope.toll.features.sets import FeatureSet


def register_bundles(
    project: Project, registry: Registry, source: Provenance, bundles: Iterable[Bundle]
) -> dict[str, Any]:
    """Each family's model version. Only validation data decides the champion."""
    validation = read_examples(project, "validation")

    def validation_loss(bundle: Bundle) -> float:
        examples, realistic = validation, is_realistic(bundle.details)
        if realistic != (validation.deaths.ndim > 1):
            raise UserError(
                "one gives quantiles and one a toll, so they need different values of"
                " tracking.model_name"
            )
        if not realistic and bundle.details["data_hash"] != source.tags["data_hash"]:
            # The holder may use other features: work its own out from today's validation outbreaks.
            world = read_world(project.data("world"))
            own_features = FeatureSet.from_recipe(bundle.details["recipe"], world)
            simulations = read_simulations(project.data("simulations"), "validation")
            examples = Examples.from_frame(feature_table(simulations, own_features))
        return loss(bundle.model.score(examples))

    versions = {}
    for bundle in sorted(bundles, key=lambda bundle: loss(bundle.details["validation"])):
        version = registry.register(bundle, validation.features.head(3), source)
        try:
            registry.contest(version, validation_loss)
        except UserError as error:
            advice = f"`pscope models promote {version.version}` would replace the champion"
            raise UserError(f"cannot compare with the champion: {error}. {advice}") from error
        versions[bundle.model.family] = version
    return versions


def register(project: Project, config: Config) -> None:
    bundles = [Bundle.open(project.models / family) for family in config.model]
    store, source = open_store(project, config), provenance(project, config)
    registry = Registry(store, config.tracking.model_name)
    versions = register_bundles(project, registry, source, bundles)

    reports = project.reports
    metrics = read_json(reports / "metrics.json")
    context = prefixed("baseline_test", metrics["baseline"])
    if not config.realistic:
        context["noise_ceiling_r2"] = metrics["noise_ceiling_r2"]
    for family, version in versions.items():
        store.log(
            version.run_id, metrics={**prefixed("test", metrics["models"][family]), **context}
        )
    findings = [reports / f"{name}.json" for name in ("metrics", "comparison", "refinement")]
    log_report(store, reports / "report.html", findings, context, source)
