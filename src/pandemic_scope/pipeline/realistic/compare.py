"""The compare stage: the families beside the baseline, on the validation rows."""

from pandemic_scope.config.schema import Config
from pandemic_scope.models.baselines import baseline_scores
from pandemic_scope.models.bundle import Bundle
from pandemic_scope.pipeline.datasets import read_examples
from pandemic_scope.pipeline.project import Project
from pandemic_scope.storage import write_json


def compare(project: Project, config: Config) -> None:
    scores = {
        family: Bundle.open(project.models / family).details["validation"]
        for family in config.model
    }
    scores["unconditional"] = baseline_scores(
        read_examples(project, "train"), read_examples(project, "validation")
    )
    write_json(project.reports / "comparison.json", {"validation": scores})
