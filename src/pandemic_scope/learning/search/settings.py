"""Settings of a search, and of the family that it searches."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    Tag,
    model_validator,
)

from pandemic_scope.core.settings import Settings


class Span(Settings):
    """A range to search: of whole numbers if both ends are written as such."""

    low: int | float
    high: int | float
    step: int | float | None = None
    log: bool = False

    @model_validator(mode="after")
    def _is_searchable(self) -> Self:
        if self.low > self.high:
            raise ValueError("low must not be above high")
        if self.log and (self.low <= 0 or self.step is not None):
            raise ValueError("a log range needs a positive low and no step")
        if self.step is not None and self.step <= 0:
            raise ValueError("step must be positive")
        return self

    @property
    def whole(self) -> bool:
        return all(isinstance(end, int) for end in (self.low, self.high, self.step or 1))

    def extremes(self) -> list[Any]:
        """Values that stand for the whole range when it is checked: the ends, and a fraction."""
        inside = [] if self.whole else [self.low + (self.high - self.low) / math.pi]
        return [self.low, self.high, *inside]

    def __contains__(self, value: Any) -> bool:
        steps = (value - self.low) / self.step if self.step else 0
        return bool(self.low <= value <= self.high and abs(steps - round(steps)) < 1e-9)


class Choice(Settings):
    choices: Annotated[list[Any], Field(min_length=1)]

    def extremes(self) -> list[Any]:
        return self.choices

    def __contains__(self, value: Any) -> bool:
        return value in self.choices


def _kind(values: Any) -> str:
    is_choice = isinstance(values, Choice) or (isinstance(values, dict) and "choices" in values)
    return "Choice" if is_choice else "Span"


Space = dict[str, Span | Choice]
_Values = Annotated[
    Annotated[Span, Tag("Span")] | Annotated[Choice, Tag("Choice")], Discriminator(_kind)
]


class FamilySettings(Settings):
    tuner: Literal["optuna", "keras_tuner"]
    params: dict[str, Any]
    space: dict[str, _Values | None]  # null takes a parameter out of the search
    final: dict[str, Any] = Field(default_factory=dict)

    @property
    def searched(self) -> Space:
        return {name: values for name, values in self.space.items() if values is not None}


class Search(Settings):
    trials: PositiveInt
    timeout: PositiveFloat | None
    workers: PositiveInt | None
    sampler: Literal["bayesian", "random", "sobol"]
    pruner: Literal["median", "percentile", "hyperband", "none"]
    startup_trials: PositiveInt
    warmup_reports: NonNegativeInt
    rows: Annotated[int, Field(ge=50)]
