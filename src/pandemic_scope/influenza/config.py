"""What conf/study/influenza.yaml holds."""

from pandemic_scope.core.settings import Range
from pandemic_scope.influenza.settings import FluSettings
from pandemic_scope.studies.config import StudyConfig


class InfluenzaConfig(StudyConfig):
    study = "influenza"
    region: str | None
    test_year: int
    check_year: int
    backtest_years: Range[int]
    flu: FluSettings
