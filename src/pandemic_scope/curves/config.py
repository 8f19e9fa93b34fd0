"""What conf/study/curves.yaml holds."""

from pandemic_scope.curves.settings import BacktestSettings, FitSettings
from pandemic_scope.studies.config import StudyConfig


class CurvesConfig(StudyConfig):
    study = "curves"
    region: str
    until: str | int | None
    fit: FitSettings
    backtest: BacktestSettings
