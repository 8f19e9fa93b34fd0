"""What a model family provides. A family is a module in this package, found by its name."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol, Self, cast

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.core.settings import Settings
from pandemic_scope.core.source import read_source
from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.learning import families


@dataclass(frozen=True)
class Fitting:
    """One fit's data and means. Inputs are standard normal scores.

    With no ``levels``, targets lie in [0, 1] and the estimator predicts their mean. With them, it
    predicts a column for each of those quantiles, by the pinball loss.

    With ``weights`` too, there are several targets. ``y`` and the weights of its errors are then
    [row, target], and the estimator predicts all levels of the first target, then of the next.
    """

    x: Floats
    y: Floats
    x_validation: Floats
    y_validation: Floats
    seed: int
    threads: int
    # Call with the step and the training and validation RMSE (or pinball loss). It answers
    # whether to stop.
    report: Callable[[int, float, float], bool]
    levels: tuple[float, ...] = ()
    weights: Floats | None = None
    weights_validation: Floats | None = None
    # For one target: a family may round off the pinball loss within this distance of zero.
    smoothing: float = 0.0

    @property
    def targets(self) -> int:
        return 1 if self.weights is None else self.y.shape[1]

    def sampled(self, most_rows: int | None) -> Self:
        """With no more than so many training rows, drawn at random."""
        if most_rows is None or len(self.x) <= most_rows:
            return self
        rows = np.random.default_rng(self.seed).choice(len(self.x), most_rows, replace=False)
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, x=self.x[rows], y=self.y[rows], weights=weights)


class Estimator(Protocol):
    def predict(self, x: Floats) -> Floats: ...

    def save(self, folder: Path) -> None: ...


class Family(Protocol):
    """Import heavy libraries inside the functions: checking a config imports the module."""

    Params: type[Settings]
    IMPORTS: list[str]  # what ``load`` and ``predict`` need, beyond NumPy and SciPy
    # A family that honours ``Fitting.levels`` also sets FITS_QUANTILES = True.

    def fit(self, params: Any, fitting: Fitting) -> Estimator: ...

    def load(self, folder: Path) -> Estimator: ...


def _known_families() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(families.__path__)]


def other_families(name: str) -> list[str]:
    """The modules whose code has no bearing on this family, unless it imports them itself."""
    own = read_source(f"{families.__name__}.{name}")
    imported = [target for targets in own.imports.values() for target in targets] if own else []
    modules = [f"{families.__name__}.{other}" for other in _known_families() if other != name]
    return [module for module in modules if not any(t.startswith(module) for t in imported)]


def get_family(name: str) -> Family:
    known = _known_families()
    if name not in known:
        raise UserError(f"unknown model family {name!r}.{suggestion(name, known)}")
    return cast(Family, importlib.import_module(f"{families.__name__}.{name}"))
