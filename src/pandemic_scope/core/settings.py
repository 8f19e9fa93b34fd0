"""The base of every settings class: frozen, typed, and strict about unknown keys."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def _ordered(bounds: tuple[Any, Any]) -> tuple[Any, Any]:
    if bounds[0] > bounds[1]:
        raise ValueError("the lower bound must come first")
    return bounds


_Bound = TypeVar("_Bound")
Range = Annotated[tuple[_Bound, _Bound], AfterValidator(_ordered)]
