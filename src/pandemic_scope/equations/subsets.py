"""Choose terms by searching among subsets, where noise would mislead a threshold."""

import numpy as np

from pandemic_scope.core.arrays import Floats

_BEAM = 30
_MOST_TERMS = 10


def best_subsets(terms: Floats, change: Floats) -> list[tuple[float, list[int]]]:
    """The least squared error found with no term, with one, with two and so on, and those terms.

    It is a beam search: each of the best subsets of one size is tried with every further term.
    """
    beam: list[tuple[float, frozenset[int]]] = [(float(change @ change), frozenset())]
    best = [beam[0]]
    for _ in range(min(_MOST_TERMS, terms.shape[1], len(terms) // 3)):
        errors = {}
        for error, subset in beam:
            basis = np.linalg.qr(terms[:, sorted(subset)]).Q
            rest = terms - basis @ (basis.T @ terms)
            sizes = (rest**2).sum(axis=0)
            gains = (change @ rest) ** 2 / np.maximum(sizes, 1e-12)
            for term in np.argsort(-gains)[:_BEAM].tolist():
                if sizes[term] > 1e-12:
                    errors[subset | {term}] = max(error - gains[term], 0)
        if not errors:
            break
        beam = [
            (errors[subset], subset) for subset in sorted(errors, key=errors.__getitem__)[:_BEAM]
        ]
        best.append(beam[0])
    return [(error, sorted(subset)) for error, subset in best]


def sparse_solutions(terms: Floats, change: Floats, cutoffs: list[float]) -> Floats:
    """Coefficients for each cut-off, from columns of unit size.

    A term must explain its cut-off's share of the change, and more than the luckiest of the
    candidates would by chance (the extended BIC of Chen and Chen, 2008).
    """
    rows, candidates = terms.shape
    subsets = best_subsets(terms, change)
    errors = np.array([error for error, _ in subsets])
    sizes = np.arange(len(subsets))
    bic = rows * np.log(errors + 1e-12) + sizes * np.log(rows * candidates**2)
    solutions = np.zeros((len(cutoffs), candidates))
    for solution, cutoff in zip(solutions, cutoffs, strict=True):
        _, chosen = subsets[np.argmin((errors + cutoff**2 * sizes)[: bic.argmin() + 1])]
        solution[chosen] = np.linalg.lstsq(terms[:, chosen], change)[0]
    return solutions
