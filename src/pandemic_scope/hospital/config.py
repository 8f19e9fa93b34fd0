"""What conf/study/hospital.yaml holds."""

from pydantic import PositiveFloat, PositiveInt

from pandemic_scope.core.settings import Settings
from pandemic_scope.hospital.settings import HospitalSettings
from pandemic_scope.studies.config import StudyConfig


class Scenario(Settings):
    population: PositiveFloat
    measures: str
    start: str | int
    end: str | int
    region: str | None = None


class History(Settings):
    population: PositiveFloat
    first_origin: str | int
    origins: PositiveInt
    step: PositiveInt
    days: PositiveInt
    region: str | None = None


class HospitalConfig(StudyConfig):
    study = "hospital"
    scenario: Scenario
    history: History
    hospital: HospitalSettings
