"""Settings of the simulator and of the scenarios it is given."""

from typing import Annotated, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from pandemic_scope.core.settings import Range, Settings
from pandemic_scope.learning.config import Sizes

WINDOW_DAYS = 14
MAX_DAYS = 3650
MAX_R0 = 1000


class Dynamics(Settings):
    name: Literal["conserving", "thesis"] = "conserving"
    days: Annotated[int, Field(gt=WINDOW_DAYS, le=MAX_DAYS)] = 730
    tolerance: Annotated[float, Field(ge=0, le=0.01)] = 1e-6


class Closures(Settings):
    rule: Literal["react_time", "exponential", "death_limit"] = "react_time"
    jitter_days: NonNegativeFloat = 2.0
    death_limit: Range[PositiveFloat] = (1.0, 1000.0)


class Ranges(Settings):
    """What scenarios are drawn from, ends included."""

    r0: Range[Annotated[float, Field(ge=0, le=MAX_R0)]]
    recovery_days: Range[Annotated[float, Field(ge=1)]]
    mortality_rate: Range[Annotated[float, Field(gt=0, le=1)]]
    n_closed: Range[NonNegativeInt]
    react_time: Range[NonNegativeInt]

    @model_validator(mode="after")
    def _can_kill(self) -> Self:
        if self.r0[1] < 1:
            raise ValueError("r0 must reach 1, or no scenario has a first death to forecast from")
        return self


class Scenarios(Ranges, Sizes):
    model_config = ConfigDict(extra="forbid")

    def ranges(self) -> Ranges:
        return Ranges(**self.model_dump(include=set(Ranges.model_fields)))
