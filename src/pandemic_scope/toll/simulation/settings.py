"""Settings of the simulator and of the scenarios it is given."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from pandemic_scope.core.settings import Range, Settings

WINDOW_DAYS = 14
MAX_DAYS = 3650
MAX_R0 = 1000
MAX_SCENARIOS = 100_000_000


class Dynamics(Settings):
    name: Literal["conserving", "thesis"] = "conserving"
    days: Annotated[int, Field(gt=WINDOW_DAYS, le=MAX_DAYS)] = 730
    tolerance: Annotated[float, Field(ge=0, le=0.01)] = 1e-6


class Closures(Settings):
    rule: Literal["react_time", "exponential", "death_limit"] = "react_time"
    jitter_days: NonNegativeFloat = 2.0
    death_limit: Range[PositiveFloat] = (1.0, 1000.0)


_Count = Annotated[int, Field(ge=50, le=MAX_SCENARIOS)]


class Scenarios(Settings):
    """How many scenarios each split holds, and the ranges that they are drawn from."""

    train: _Count
    validation: _Count
    test: _Count
    shard_size: Annotated[int, Field(ge=1, le=200_000)]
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
