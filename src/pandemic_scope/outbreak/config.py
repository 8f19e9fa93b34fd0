"""What conf/experiment/realistic.yaml and conf/study/covid.yaml hold."""

from typing import Annotated

from pydantic import Field, PositiveInt

from pandemic_scope.studies.config import StudyConfig


class CovidConfig(StudyConfig):
    study = "covid"
    first_death_within: PositiveInt
    window: PositiveInt
    thesis_scenarios: Annotated[int, Field(ge=50, le=1_000_000)]
    recovery_days: Annotated[float, Field(ge=1)]
