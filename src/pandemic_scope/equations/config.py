"""What conf/study/discovery.yaml holds."""

from pandemic_scope.equations.settings import DiscoverSettings
from pandemic_scope.studies.config import StudyConfig


class DiscoveryConfig(StudyConfig):
    study = "discovery"
    region: str
    discover: DiscoverSettings
