"""Trade sparsity against error: sweep the cut-off on validation rows, then fit on all rows."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.data.reading import Reading
from pandemic_scope.equations.equations import Equations
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.regression import Regression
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


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscoveredEquations(Findings):
    """Equations, and how they forecast rows or regions that their fit did not see."""

    discovery: Discovery
    forecasts: pd.DataFrame  # of what was held out, by each method
    warnings: list[str]
    reading: Reading | None = None  # of case counts

    @property
    def equations(self) -> list[str]:
        return self.discovery.equations.written()

    @property
    def terms(self) -> pd.DataFrame:
        """A row for each term that was kept: its state, its name and its coefficient."""
        by_state = self.discovery.equations.terms()
        rows = [(state, *term) for state, terms in by_state.items() for term in terms.items()]
        return pd.DataFrame(rows, columns=["state", "term", "coefficient"])


def sweep_cutoff(
    library: Library, parts: Sequence[Regression], settings: DiscoverSettings
) -> Discovery:
    """The sparsest equations whose validation error is within ``tolerance`` of the least.

    Every fifth run validates. With fewer runs than that, every fifth stretch of time does.
    """
    whole = Regression.joined(parts)
    if len(parts) >= _VALIDATE_EVERY:
        group = np.repeat(np.arange(len(parts)), [len(part.terms) for part in parts])
    else:
        group = np.arange(len(whole.terms)) * _BLOCKS // len(whole.terms)
    validates = group % _VALIDATE_EVERY == _VALIDATE_EVERY // 2
    training, validation = whole.rows(~validates), whole.rows(validates)

    ridges = [0.0] if whole.is_weak else library.candidates.ridges
    choices = list(itertools.product(sorted(set(settings.cutoffs)), ridges))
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
