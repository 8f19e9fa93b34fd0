"""Trade sparsity against error: sweep the cut-off on validation rows, then fit on all rows."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.equations.equations import Equations, Regression, Run
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.settings import DiscoverSettings

_BLOCKS = 20
_VALIDATE_EVERY = 5


@dataclass(frozen=True)
class Discovery:
    equations: Equations
    cutoff: float
    sweep: pd.DataFrame  # by cut-off: the best ridge, terms, training_error, validation_error

    @property
    def validation_error(self) -> float:
        return float(self.sweep.at[self.cutoff, "validation_error"])


def discover(library: Library, runs: Sequence[Run], settings: DiscoverSettings) -> Discovery:
    """The sparsest equations whose validation error is within ``tolerance`` of the least.

    Every fifth run validates. With fewer runs than that, every fifth stretch of time does.
    """
    parts = [Regression.of(library, [run]) for run in runs]
    whole = Regression(
        *(np.vstack([getattr(part, name) for part in parts]) for name in ("terms", "changes"))
    )
    if len(runs) >= _VALIDATE_EVERY:
        group = np.repeat(np.arange(len(parts)), [len(part.terms) for part in parts])
    else:
        group = np.arange(len(whole.terms)) * _BLOCKS // len(whole.terms)
    validates = group % _VALIDATE_EVERY == _VALIDATE_EVERY // 2
    training, validation = (whole.rows(np.flatnonzero(rows)) for rows in (~validates, validates))

    choices = list(itertools.product(sorted(set(settings.cutoffs)), library.candidates.ridges))
    rows = [
        [*choice, np.count_nonzero(found), training.error(found), validation.error(found)]
        for choice, found in zip(choices, training.solve(library, choices), strict=True)
    ]
    tried = pd.DataFrame(
        rows, columns=["cutoff", "ridge", "terms", "training_error", "validation_error"]
    )

    def sparsest(fits: pd.DataFrame) -> Any:
        error = fits["validation_error"]
        good = fits[error <= error.min() * (1 + 10 * settings.tolerance) + settings.tolerance]
        ties = good.index[good["terms"] == good["terms"].min()]
        return ties[len(ties) // 2]

    sweep = tried.loc[[sparsest(fits) for _, fits in tried.groupby("cutoff")]].set_index("cutoff")
    cutoff = float(sparsest(sweep))
    (coefficients,) = whole.solve(library, [(cutoff, sweep.at[cutoff, "ridge"])])
    return Discovery(Equations(library, coefficients), cutoff, sweep)
