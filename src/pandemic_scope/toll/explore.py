"""What the explorer asks of the package.

Slow parts are kept, so that a changed control answers at once.
"""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from pandemic_scope.core.params import standing_overrides
from pandemic_scope.core.project import Project
from pandemic_scope.data.cases import CaseFiles
from pandemic_scope.data.cells import Upload
from pandemic_scope.data.hints import Hints, named_values
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.config import HospitalConfig
from pandemic_scope.hospital.reader import read_hospital
from pandemic_scope.hospital.study import Planner
from pandemic_scope.learning.bundle import Bundle
from pandemic_scope.learning.champions import require_model
from pandemic_scope.learning.configure import command_config
from pandemic_scope.learning.datasets import feature_table
from pandemic_scope.learning.examples import ID, TARGET
from pandemic_scope.outbreak.forecast import RealisticForecaster
from pandemic_scope.studies.study import study_config
from pandemic_scope.toll.features.sets import FeatureSet
from pandemic_scope.toll.simulation.given import checked_scenarios
from pandemic_scope.toll.simulation.simulator import Simulator
from pandemic_scope.toll.simulation.trajectory import Trajectory
from pandemic_scope.toll.what_if import make_simulator, with_and_without_closures

Uploads = tuple[Upload, ...]


@contextmanager
def _readers_notes() -> Iterator[list[str]]:
    """What the readers log in this thread, which a terminal would have shown."""
    notes: list[str] = []
    logger, thread = logging.getLogger("pandemic_scope.data"), threading.get_ident()

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            notes.extend([record.getMessage()] * (record.thread == thread))

    logger.addHandler(listener := Listener())
    try:
        yield notes
    finally:
        logger.removeHandler(listener)


@dataclass(frozen=True)
class Reading:
    files: CaseFiles
    notes: list[str]


class Explorer:
    def __init__(self, project: Project, overrides: Sequence[str]) -> None:
        """Overrides that start with ``hospital.`` go to that study, and the rest to the main
        config.
        """
        own = [item for item in overrides if item.startswith("hospital.")]
        self._project, self._config = (
            project,
            command_config(project, [item for item in overrides if item not in own]),
        )
        self.hospital = study_config(
            HospitalConfig, project, [*standing_overrides(project), *overrides]
        )
        self._model, self._fitting = lru_cache(4)(self._load_model), threading.Lock()
        self.read_cases, self._planner = (
            lru_cache(4)(self._parse_cases),
            lru_cache(4)(self._fit_hospital),
        )

    @cached_property
    def simulator(self) -> Simulator:
        return make_simulator(self._project, self._config, None)

    def runs(self, scenario: dict[str, Any]) -> dict[str, Trajectory]:
        return with_and_without_closures(self.simulator, scenario)

    def predicted_toll(self, scenario: dict[str, Any]) -> tuple[float, Bundle]:
        """What the champion makes of this scenario's first two weeks."""
        bundle, feature_set = self._champion(realistic=False)
        rows = checked_scenarios(pd.DataFrame([scenario]), self.simulator.world)
        feature_set.world.names.code(scenario["origin"])
        features = feature_table(rows.join(self.simulator.run(rows, 1)), feature_set)
        if features.empty:
            raise UserError(
                "there is no prediction, because this outbreak has no first death to start from"
            )
        return float(bundle.model.predict(features.drop(columns=[ID, TARGET]))[0]), bundle

    def forecaster(self) -> RealisticForecaster:
        return self._champion(realistic=True)

    def _champion(self, realistic: bool) -> Any:
        """Loaded again whenever the store or the models' folder has changed."""
        watched = (self._project.home / "mlflow.db", self._project.models)
        return self._model(
            realistic, tuple(path.exists() and path.stat().st_mtime_ns for path in watched)
        )

    def _load_model(self, realistic: bool, _: object) -> Any:
        bundle, version = require_model(self._project, self._config.tracking, realistic)
        if realistic:
            return RealisticForecaster.of(bundle, version)
        return bundle, FeatureSet.from_recipe(bundle.details["recipe"], bundle.world())

    def _parse_cases(
        self, uploads: Uploads, counting: Any, date_order: Any, decimal: Any, columns: str
    ) -> Reading:
        """``columns`` is such as ``cases=Casos; deaths=Muertes``."""
        hints = Hints(counting, named_values("columns", columns.split(";")), date_order, decimal)
        with _readers_notes() as notes:
            return Reading(CaseFiles(uploads, hints), notes)

    def planner(self, uploads: Uploads, population: float) -> Planner:
        """Fitted. Requests that come during a fit wait for it, and do not start their own."""
        with self._fitting:
            return self._planner(uploads, population)

    def _fit_hospital(self, uploads: Uploads, population: float) -> Planner:
        planner = Planner(read_hospital(uploads[0]), population, self.hospital)
        planner.beds([], 1)
        return planner
