"""Each study's configuration: conf/study/NAME.yaml, on top of the project's common settings."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar, Self

from pydantic import Field, PositiveFloat, PositiveInt

from pandemic_scope.config.common import CommonConfig
from pandemic_scope.config.compose import compose_content
from pandemic_scope.errors import UserError
from pandemic_scope.settings import Range, Settings
from pandemic_scope.studies.curves.settings import BacktestSettings, FitSettings
from pandemic_scope.studies.discovery.settings import DiscoverSettings
from pandemic_scope.studies.hospital.settings import HospitalSettings
from pandemic_scope.studies.influenza.settings import FluSettings


class StudyConfig(CommonConfig):
    study: ClassVar[str]
    # What the study's pipeline reads: names in the catalog, or paths within the project.
    inputs: dict[str, list[str]]

    @classmethod
    def compose(cls, conf: Path, packaged: Path, overrides: Sequence[str]) -> Self:
        """``packaged`` stands in for any study file that the project's ``conf`` lacks."""
        chosen = [item for item in overrides if item.startswith("study=")]
        option = chosen[-1].removeprefix("study=") if chosen else cls.study
        if not option.startswith(cls.study):
            raise UserError(f"study={option} is not a variant of the {cls.study} study")
        search = json.dumps(f"file://{packaged.resolve().as_posix()}", ensure_ascii=False)
        base = [f"+study={option}", f"hydra.searchpath=[{search}]"]
        content = compose_content(conf, [item for item in overrides if item not in chosen], base)
        return cls.from_content(content)


class CurvesConfig(StudyConfig):
    study = "curves"
    region: str
    until: str | int | None
    fit: FitSettings
    backtest: BacktestSettings


class DiscoveryConfig(StudyConfig):
    study = "discovery"
    region: str
    discover: DiscoverSettings


class Scenario(Settings):
    population: PositiveFloat
    measures: str
    start: str | int
    end: str | int


class History(Settings):
    population: PositiveFloat
    first_origin: str | int
    origins: PositiveInt
    step: PositiveInt
    days: PositiveInt


class HospitalConfig(StudyConfig):
    study = "hospital"
    scenario: Scenario
    history: History
    hospital: HospitalSettings


class InfluenzaConfig(StudyConfig):
    study = "influenza"
    region: str | None
    test_year: int
    check_year: int
    backtest_years: Range[int]
    flu: FluSettings


class CovidConfig(StudyConfig):
    study = "covid"
    first_death_within: PositiveInt
    window: PositiveInt
    thesis_scenarios: Annotated[int, Field(ge=50, le=1_000_000)]
    recovery_days: Annotated[float, Field(ge=1)]
