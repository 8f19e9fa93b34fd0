"""What conf/experiment/weekly.yaml holds."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from pandemic_scope.core.settings import Settings
from pandemic_scope.learning.config import TaskConfig

PublicHistory = Literal["ilinet", "ilinet_excess", "flunet_europe", "jhu_deaths"]


class HistorySettings(Settings):
    public: list[PublicHistory] = Field(default_factory=list)
    files: list[Path] = Field(default_factory=list)
    origins: PositiveInt = 12_000  # the most that are drawn from one history, for training
    # A season runs from 1 August of the year named.
    validation_seasons: tuple[int, ...] = (2016,)
    test_seasons: tuple[int, ...] = (2018,)

    @model_validator(mode="after")
    def _seasons_are_apart(self) -> Self:
        if set(self.validation_seasons) & set(self.test_seasons):
            raise ValueError("a season cannot be among both validation_seasons and test_seasons")
        return self


class WeeklySettings(Settings):
    origins: Annotated[int, Field(ge=1, le=100)] = 20  # in each simulated world
    histories: HistorySettings = HistorySettings()


class WeeklyConfig(TaskConfig):
    weekly: WeeklySettings = WeeklySettings()
