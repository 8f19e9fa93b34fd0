"""The compare stage: the families beside the baseline, on the validation rows."""

from pandemic_scope.core.project import Project
from pandemic_scope.core.storage import write_json
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.config import Config
from pandemic_scope.learning.datasets import read_examples
from pandemic_scope.toll.baselines import baseline_scores


def compare(project: Project, config: Config) -> None:
    scores = {
        family: Bundle.open(project.models / family).details["validation"]
        for family in config.model
    }
    scores["unconditional"] = baseline_scores(
        read_examples(project, "train"), read_examples(project, "validation")
    )
    write_json(project.reports / "comparison.json", {"validation": scores})
