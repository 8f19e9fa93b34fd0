"""The candidate terms: products of the states, their past, the inputs and time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.equations.settings import Candidates
from pandemic_scope.errors import UserError

MAX_TERMS = 3000
_MAX_PRODUCTS = 200_000


@dataclass(frozen=True)
class Library:
    candidates: Candidates
    states: Sequence[str]
    variables: Sequence[tuple[str, str]]  # each one's name, and the quantity that it comes from
    powers: Ints  # terms by variables

    @classmethod
    def of(cls, candidates: Candidates, states: Sequence[str], inputs: Sequence[str]) -> Self:
        from pysindy import PolynomialLibrary

        if candidates.lags and candidates.form == "continuous":
            raise UserError("earlier states (--lags) need --form discrete")
        variables = [(name, name) for name in states]
        variables += [(f"{x}[k-{lag}]", x) for lag in range(1, candidates.lags + 1) for x in states]
        variables += [(f"(1/(1+|{x}|))", x) for x in states if candidates.rational]
        of_state = len(variables)
        variables += [(name, name) for name in inputs]
        if candidates.time:
            variables.append(("t", "t"))
        too_many = UserError(
            f"that makes over {MAX_TERMS:,} candidate terms: lower --degree, or use fewer columns"
        )
        if math.comb(len(variables) + candidates.degree, candidates.degree) > _MAX_PRODUCTS:
            raise too_many
        powers = PolynomialLibrary(candidates.degree).fit(np.zeros((1, len(variables)))).powers_
        if candidates.with_state_only:
            powers = powers[powers[:, :of_state].any(axis=1)]
        if len(powers) > MAX_TERMS:
            raise too_many
        return cls(candidates, states, variables, powers)

    def only(self, terms: Ints) -> Self:
        return replace(self, powers=self.powers[terms])

    @cached_property
    def _factors(self) -> Ints:
        """Each term as the positions of its factors, padded with that of a column of ones."""
        factors = np.full((len(self.powers), self.candidates.degree), len(self.variables))
        for row, powers in zip(factors, self.powers, strict=True):
            row[: powers.sum()] = np.repeat(np.arange(len(powers)), powers)
        return factors

    def evaluate(self, recent: Sequence[Floats], inputs: Floats, time: Floats) -> Floats:
        """Every term, for rows of states (``recent`` runs from now backwards), inputs and time."""
        columns = list(recent)
        if self.candidates.rational:
            columns.append(1 / (1 + np.abs(recent[0])))
        columns.append(inputs)
        if self.candidates.time:
            columns.append(time[:, None])
        values = np.hstack([*columns, np.ones((len(time), 1))])
        terms = values[:, self._factors[:, 0]]
        for factor in self._factors.T[1:]:
            terms *= values[:, factor]
        return terms

    def names(self) -> list[str]:
        return [
            " ".join(
                name if power == 1 else f"{name}^{power}"
                for (name, _), power in zip(self.variables, powers, strict=True)
                if power
            )
            or "1"
            for powers in self.powers
        ]
