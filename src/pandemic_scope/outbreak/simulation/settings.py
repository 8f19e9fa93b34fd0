"""Settings of the realistic simulations. conf/experiment/realistic.yaml says what each one
means.
"""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from pandemic_scope.core.settings import Range, Settings
from pandemic_scope.learning.config import ScenarioCount

DAYS_KEPT = 28  # of daily reports, up to the origin
HORIZONS = {"deaths_4w": 28, "deaths_12w": 84}
WORLD_TOTAL = "deaths_world"
TARGETS = [*HORIZONS, WORLD_TOTAL]

_Positive = Range[PositiveFloat]
_Share = Range[Annotated[float, Field(gt=0, le=1)]]
_Days = Range[Annotated[float, Field(ge=1)]]


class Priors(Settings):
    """Each scenario draws one value from each range, log-uniformly."""

    r0: Range[Annotated[float, Field(gt=0, le=30)]]
    latent_days: _Days
    infectious_days: _Days
    fatality: _Share
    death_days: Range[Annotated[float, Field(ge=2)]]
    offspring_k: _Positive
    first_cases: _Days
    response_chance: _Share
    response_cases: _Positive
    alarm_deaths: _Positive
    alarm_days: _Positive
    ramp_days: _Days
    response_r: _Positive
    relaxed_r: _Positive
    relax_days: _Days
    drift: _Positive
    travel_share: _Share
    case_share: _Share
    early_share: _Share
    death_share: _Share
    report_days: _Days
    weekday: _Share
    dispersion: _Positive


class Scatter(Settings):
    """How countries differ within a scenario, as standard deviations of logs."""

    r0: NonNegativeFloat
    fatality: NonNegativeFloat
    response_cases: NonNegativeFloat
    response_r: NonNegativeFloat
    imports: NonNegativeFloat
    reporting: NonNegativeFloat
    weekly_deaths: NonNegativeFloat


class Realistic(Settings):
    calibration: ScenarioCount
    countries: Annotated[int, Field(ge=1, le=200)]
    window_days: Annotated[int, Field(ge=1)]
    windows: Range[Annotated[int, Field(ge=1, le=365)]]
    priors: Priors
    scatter: Scatter

    @property
    def days_needed(self) -> int:
        """After a first death: for its report to come in, then the longest window and horizon."""
        return 10 + max(self.window_days, self.windows[1]) + max(HORIZONS.values())
