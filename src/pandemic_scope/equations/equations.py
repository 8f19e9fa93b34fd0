"""Sparse equations: read them, and run them along a trajectory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pandemic_scope.core.arrays import Floats
from pandemic_scope.equations.library import Library

_BLOW_UP = 1000  # times the largest state so far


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

    def noise(self) -> Floats:
        """Each state's noise, from how far a row lies off the cubic through its four neighbours."""
        times = sliding_window_view(self.time, 5)
        gaps = times[:, :, None] - times[:, None, :] + np.eye(5)
        weights = 1 / gaps.prod(axis=2)  # of the fourth divided difference
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        misses = np.einsum("rk,rsk->rs", weights, sliding_window_view(self.states, 5, axis=0))
        return np.sqrt(np.mean(misses**2, axis=0))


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
            if len(terms) > len(largest):
                right += f" + {len(terms) - len(largest)} smaller terms"
            left = f"{state}[k+1]" if self.is_discrete else f"{state}'"
            lines.append(f"{left} = {right}")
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
            inputs = run.inputs[[row]] * (1 - share) + run.inputs[[row + 1]] * share
            time = run.time[[row]] * (1 - share) + run.time[[row + 1]] * share
            return (library.evaluate([x[None] for x in recent], inputs, time) @ coefficients)[0]

        with np.errstate(all="ignore"):
            for row in range(start, len(states) - 1):
                now = states[row]
                if self.is_discrete:
                    step = change(
                        [states[row - lag] for lag in range(library.candidates.lags + 1)], row
                    )
                else:  # Runge-Kutta
                    dt = run.time[row + 1] - run.time[row]
                    slopes = [change([now], row)]
                    for share in (0.5, 0.5, 1):
                        slopes.append(change([now + share * dt * slopes[-1]], row, share))
                    step = dt * np.average(slopes, axis=0, weights=[1, 2, 2, 1])
                if not (np.abs(now + step) < limit).all():
                    break
                states[row + 1] = now + step
        return states[start:]
