"""A search's finished trials, one file each.

This is the only state that a search has. Optuna and Keras Tuner are rebuilt from it for every
suggestion, so a search killed at any moment resumes in the same way under either.
"""

from dataclasses import asdict, dataclass
from pathlib import Path

from pandemic_scope.core.storage import check_stamp, read_json, stamp, write_json
from pandemic_scope.learning.fitting import CurvePoint
from pandemic_scope.learning.search.trial import Trial


@dataclass(frozen=True)
class Journal:
    folder: Path
    objective: str

    def add(self, trial: Trial) -> None:
        stored = {name: value for name, value in asdict(trial).items() if name != "objective"}
        write_json(self._path(trial), {**stamp("trial"), "trial": stored})

    def remove(self, trial: Trial) -> None:
        self._path(trial).unlink()

    def trials(self) -> list[Trial]:
        trials = []
        for path in self.folder.glob("trial-*.json"):
            content = read_json(path)
            check_stamp(content, "trial", path)
            curve = [CurvePoint(*point) for point in content["trial"]["curve"]]
            trials.append(Trial(**{**content["trial"], "curve": curve}, objective=self.objective))
        return sorted(trials, key=lambda trial: trial.number)

    def _path(self, trial: Trial) -> Path:
        return self.folder / f"trial-{trial.number:05}.json"
