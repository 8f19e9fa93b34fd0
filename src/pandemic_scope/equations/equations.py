"""Sparse equations: fit them, read them, and run them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.equations.library import Library

_BLOW_UP = 1000  # times the largest state so far
_DEPENDENT = 1e-4


@dataclass(frozen=True)
class Run:
    """One trajectory, with a row for each time."""

    time: Floats
    states: Floats
    inputs: Floats

    def __len__(self) -> int:
        return len(self.time)

    def head(self, rows: int) -> "Run":
        return Run(self.time[:rows], self.states[:rows], self.inputs[:rows])


@dataclass(frozen=True)
class Regression:
    """The terms, beside the slope or the step of each state."""

    terms: Floats
    changes: Floats

    @classmethod
    def of(cls, library: Library, runs: Sequence[Run]) -> Self:
        from pysindy import FiniteDifference

        lags, terms, changes = library.candidates.lags, [], []
        for run in runs:
            if library.candidates.form == "continuous":
                rows = _smooth_rows(run.inputs)
                changes.append(np.asarray(FiniteDifference(order=4)(run.states, run.time))[rows])
            else:
                rows = np.arange(lags, len(run) - 1)
                changes.append(run.states[rows + 1] - run.states[rows])
            recent = [run.states[rows - lag] for lag in range(lags + 1)]
            terms.append(library.evaluate(recent, run.inputs[rows], run.time[rows]))
        return cls(np.vstack(terms), np.vstack(changes))

    def rows(self, chosen: Ints) -> "Regression":
        return Regression(self.terms[chosen], self.changes[chosen])

    def error(self, coefficients: Floats) -> float:
        """The worst equation's RMS error, as a share of its RMS change. No change scores 1."""
        return float(
            (_norms(self.terms @ coefficients.T - self.changes, 0) / _norms(self.changes)).max()
        )

    def solve(self, library: Library, choices: Sequence[tuple[float, float]]) -> list[Floats]:
        """Coefficients for each cut-off and ridge, by sequentially thresholded least squares.

        Terms and changes are scaled to one size first, so a cut-off is a share of the change and
        means the same in any units.
        """
        from pysindy import STLSQ

        term_size, change_size = _norms(self.terms), _norms(self.changes)
        terms, changes = self.terms / term_size, self.changes / change_size
        kept = _without_redundant(terms, library.powers)
        # The triangular factor has the same least-squares solutions, in far fewer rows.
        small = np.asarray(np.linalg.qr(np.hstack([terms[:, kept], changes]), mode="r"))
        solutions = []
        for cutoff, ridge in choices:
            coefficients = np.zeros((len(change_size), len(term_size)))
            if len(kept):
                start = np.ones(
                    (len(change_size), len(kept))
                )  # spares a least-squares fit that goes unused
                optimiser = STLSQ(
                    cutoff, max(ridge, 1e-15), unbias=library.candidates.refit, initial_guess=start
                )
                with warnings.catch_warnings(action="ignore"):
                    coefficients[:, kept] = optimiser.fit(
                        small[:, : len(kept)], small[:, len(kept) :]
                    ).coef_
            solutions.append(coefficients * change_size[:, None] / term_size)
        return solutions


def _smooth_rows(inputs: Floats) -> Ints:
    """The rows whose slope is not estimated across a jump in an input that is mostly steady."""
    moves = np.diff(inputs, axis=0) != 0
    jumps = np.flatnonzero(moves[:, moves.mean(axis=0) < 0.1].any(axis=1))
    return np.setdiff1d(np.arange(len(inputs)), jumps[:, None] + np.arange(-1, 3))


def _norms(columns: Floats, if_zero: float = 1) -> Floats:
    norms = np.linalg.norm(columns, axis=0)
    return np.where(norms > 0, norms, if_zero)


def _without_redundant(terms: Floats, powers: Ints) -> Ints:
    """The terms free of any variable that earlier ones determine, such as R = 1 - S - I."""
    basis, is_kept = np.empty((len(terms), 0)), np.ones(len(powers), bool)
    for position in np.flatnonzero(powers.sum(axis=1) <= 1):
        rest = terms[:, position] - basis @ (basis.T @ terms[:, position])
        if (size := np.linalg.norm(rest)) > _DEPENDENT:
            basis = np.column_stack([basis, rest / size])
        else:
            is_kept &= powers @ powers[position] == 0
    return np.flatnonzero(is_kept)


@dataclass(frozen=True)
class Equations:
    library: Library
    coefficients: Floats  # states by terms, giving the slope or the step

    @property
    def is_discrete(self) -> bool:
        return self.library.candidates.form == "discrete"

    def terms(self) -> dict[str, dict[str, float]]:
        """For each state, the coefficients of its slope or of its next value."""
        names, found = self.library.names(), {}
        for state, row in zip(self.library.states, self.coefficients, strict=True):
            terms = dict(zip(names, row.tolist(), strict=True))
            if self.is_discrete:
                terms[state] = round(terms[state] + 1, 10)
            found[state] = {name: value for name, value in terms.items() if value}
        return found

    def written(self, most: int | None = None) -> list[str]:
        """Each equation, with only its ``most`` largest terms if it is long."""
        lines = []
        for state, terms in self.terms().items():
            largest = sorted(terms, key=lambda name: -abs(terms[name]))[:most]
            parts = [
                f"{terms[name]:+.4g} {name}".removesuffix(" 1") for name in terms if name in largest
            ]
            right = " ".join(f"{part[0]} {part[1:]}" for part in parts).removeprefix("+ ") or "0"
            right = f"-{right[2:]}" if right.startswith("- ") else right
            more = f" + {len(terms) - len(largest)} smaller terms" * (len(terms) > len(largest))
            left = f"{state}[k+1]" if self.is_discrete else f"{state}'"
            lines.append(f"{left} = {right}{more}")
        return lines

    def importance(self) -> dict[str, float]:
        """Each quantity's share of the summed |coefficient| of the terms that hold it."""
        size = np.abs(self.coefficients).sum(axis=0)
        sources = np.array([source for _, source in self.library.variables])
        sums = {
            str(source): float(size[self.library.powers[:, sources == source].any(axis=1)].sum())
            for source in dict.fromkeys(sources)
        }
        whole = sum(sums.values()) or 1
        return {name: sums[name] / whole for name in sorted(sums, key=lambda name: -sums[name])}

    def simulate(self, run: Run, start: int, end: int | None = None) -> Floats:
        """The states from row ``start`` on, under the run's inputs. NaN follows a blow-up."""
        used = np.flatnonzero(self.coefficients.any(axis=0))
        library, coefficients = self.library.only(used), self.coefficients[:, used].T
        states = np.full((end or len(run), run.states.shape[1]), np.nan)
        states[: start + 1] = run.states[: start + 1]
        limit = _BLOW_UP * max(np.abs(states[: start + 1]).max(), 1)

        def change(recent: Sequence[Floats], row: int, share: float = 0) -> Floats:
            inputs, time = (
                v[row : row + 1] * (1 - share) + v[row + 1 : row + 2] * share
                for v in (run.inputs, run.time)
            )
            return (library.evaluate([x[None] for x in recent], inputs, time) @ coefficients)[0]

        with np.errstate(all="ignore"):
            for row in range(start, len(states) - 1):
                now = states[row]
                if self.is_discrete:
                    step = change(
                        [states[row - lag] for lag in range(library.candidates.lags + 1)], row
                    )
                else:  # Runge-Kutta
                    dt, slopes = run.time[row + 1] - run.time[row], [change([now], row)]
                    for share in (0.5, 0.5, 1):
                        slopes.append(change([now + share * dt * slopes[-1]], row, share))
                    step = dt * np.average(slopes, axis=0, weights=[1, 2, 2, 1])
                if not (np.abs(now + step) < limit).all():
                    break
                states[row + 1] = now + step
        return states[start:]
