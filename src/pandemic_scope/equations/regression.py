"""The regression of each state's change on the candidate terms, and its sparse solutions."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.equations.equations import Run
from pandemic_scope.equations.library import Library
from pandemic_scope.equations.subsets import sparse_solutions

_DEPENDENT = 1e-4
_WINDOW_ROWS = 8  # or, if that is more, a hundredth of the run


@dataclass(frozen=True)
class Regression:
    """The terms, beside the slope or the step of each state."""

    terms: Floats
    changes: Floats
    is_weak: bool = False

    @classmethod
    def of(cls, library: Library, run: Run) -> Self:
        from pysindy import FiniteDifference

        lags = library.candidates.lags
        if library.candidates.form == "continuous":
            rows = _smooth_rows(run.inputs)
            changes = np.asarray(FiniteDifference(order=4)(run.states, run.time))[rows]
        else:
            rows = np.arange(lags, len(run) - 1)
            changes = run.states[rows + 1] - run.states[rows]
        recent = [run.states[rows - lag] for lag in range(lags + 1)]
        return cls(library.evaluate(recent, run.inputs[rows], run.time[rows]), changes)

    @classmethod
    def weak(cls, library: Library, run: Run) -> Self:
        """The weak form: both sides summed over smooth windows of rows.

        In a sum of steps each row's noise nearly cancels, as one step ends where the next begins.
        """
        terms = library.evaluate([run.states], run.inputs, run.time)
        if library.candidates.form == "continuous":
            durations = np.diff(run.time)
            terms = (terms[:-1] + terms[1:]) / 2
        else:
            durations = np.ones(len(run) - 1)
            terms = terms[:-1]
        width = max(_WINDOW_ROWS, len(run) // 100)
        bump = np.sin(np.pi * np.arange(1, width + 1) / (width + 1)) ** 2
        rows = np.arange(0, len(durations) - width + 1, width // 4)[:, None] + np.arange(width)
        windows = scipy.sparse.csr_array(
            (np.tile(bump, len(rows)), rows.ravel(), np.arange(len(rows) + 1) * width),
            shape=(len(rows), len(durations)),
        )
        integrals = windows * durations
        steps = windows @ scipy.sparse.diags_array(
            [-1.0, 1.0], offsets=[0, 1], shape=(len(durations), len(run))
        )
        changes = steps @ run.states
        # Windows overlap, and so share noise: through their steps, and through their terms by
        # about the system's own rate. Undoing that makes least squares efficient and rows separate.
        spans = integrals.sum(axis=1)[:, None]
        rate = np.mean(np.linalg.norm(changes, axis=0) / _sizes(spans * run.states.std(axis=0)))
        covariance = steps @ steps.T + rate**2 * integrals @ integrals.T
        values, vectors = np.linalg.eigh(covariance.toarray())
        whiten = vectors / np.sqrt(np.maximum(values, 1e-12 * values.max())) @ vectors.T
        return cls(whiten @ (integrals @ terms), whiten @ changes, is_weak=True)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        terms = np.vstack([part.terms for part in parts])
        return cls(terms, np.vstack([part.changes for part in parts]), parts[0].is_weak)

    def rows(self, chosen: np.ndarray) -> "Regression":
        return Regression(self.terms[chosen], self.changes[chosen], self.is_weak)

    def error(self, coefficients: Floats) -> float:
        """The worst equation's RMS error, as a share of its RMS change. No change scores 1."""
        residuals = self.terms @ coefficients.T - self.changes
        return float((np.linalg.norm(residuals, axis=0) / _sizes(self.changes)).max())

    def solve(self, library: Library, choices: Sequence[tuple[float, float]]) -> list[Floats]:
        """Coefficients for each cut-off and ridge, by sequentially thresholded least squares.

        Terms and changes are scaled to one size first, so a cut-off is a share of the change and
        means the same in any units.
        """
        from pysindy import STLSQ

        term_size, change_size = _sizes(self.terms), _sizes(self.changes)
        kept = self._independent(library)
        scaled = np.hstack([(self.terms / term_size)[:, kept], self.changes / change_size])
        if self.is_weak:
            found = np.zeros((len(choices), len(change_size), len(term_size)))
            cutoffs = [cutoff for cutoff, _ in choices]
            for state, change in enumerate(scaled.T[len(kept) :]):
                found[:, state, kept] = sparse_solutions(scaled[:, : len(kept)], change, cutoffs)
            return list(found * change_size[:, None] / term_size)
        # The triangular factor has the same least-squares solutions, in far fewer rows.
        terms, changes = np.hsplit(np.asarray(np.linalg.qr(scaled, mode="r")), [len(kept)])
        solutions = []
        for cutoff, ridge in choices:
            coefficients = np.zeros((len(change_size), len(term_size)))
            if len(kept):
                # Without a guess, pySINDy makes one by a least-squares fit that it never uses.
                guess = np.ones((len(change_size), len(kept)))
                optimiser = STLSQ(
                    cutoff, max(ridge, 1e-15), unbias=library.candidates.refit, initial_guess=guess
                )
                with warnings.catch_warnings(action="ignore"):
                    coefficients[:, kept] = optimiser.fit(terms, changes).coef_
            solutions.append(coefficients * change_size[:, None] / term_size)
        return solutions

    def _independent(self, library: Library) -> Ints:
        """The terms free of any variable that earlier ones determine, such as R = 1 - S - I."""
        powers, sizes = library.powers, _sizes(self.terms)
        basis = np.empty((len(self.terms), 0))
        is_kept = np.ones(len(powers), bool)
        for position in np.flatnonzero(powers.sum(axis=1) <= 1):
            term = self.terms[:, position] / sizes[position]
            rest = term - basis @ (basis.T @ term)
            if (size := np.linalg.norm(rest)) > _DEPENDENT:
                basis = np.column_stack([basis, rest / size])
            else:
                is_kept &= powers @ powers[position] == 0
        return np.flatnonzero(is_kept)


def _smooth_rows(inputs: Floats) -> Ints:
    """The rows whose slope is not estimated across a jump in an input that is mostly steady."""
    moves = np.diff(inputs, axis=0) != 0
    jumps = np.flatnonzero(moves[:, moves.mean(axis=0) < 0.1].any(axis=1))
    return np.setdiff1d(np.arange(len(inputs)), jumps[:, None] + np.arange(-1, 3))


def _sizes(columns: Floats) -> Floats:
    """Each column's norm, or 1 if it is all zeros."""
    norms = np.linalg.norm(columns, axis=0)
    return np.where(norms > 0, norms, 1)
