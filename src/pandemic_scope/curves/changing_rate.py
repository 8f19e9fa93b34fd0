"""A rate that drifts, from counts: a negative binomial regression with a random-walk prior.

count ~ NB(mean = exposure * rate(day) * weekday effect). The log of the rate is linear between
knots, and steps between knots are normal. The data set the size of the steps, by the
Fellner-Schall update (Wood and Fasiolo, 2017), so a constant rate comes out nearly constant.

A count over several days is their sum: it has their exposure, and a share of their dispersion.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.forecasting.history import WEEK

# A weak prior against steps of exactly 0, which a short series suggests far too often.
_STEP_PRIOR = 0.5
_ITERATIONS = 60
_PRECISIONS = (0.5, 1e6)
# A few sums cannot tell a drifting rate from noisy days, so neither is allowed to vanish.
_LEAST_DAILY_STEP_IN_SUMS = 0.02
_LEAST_DISPERSION_IN_SUMS = 0.02
_DISPERSIONS = (1e-6, 20.0)


@dataclass(frozen=True)
class ChangingRate:
    basis: Floats  # days by knots
    coefficients: Floats  # the knots' log rates, then the weekdays' effects
    covariance: Floats
    dispersion: float  # the variance of a day's count is mean + dispersion * mean²
    step_sd: float  # of the log rate, from one knot to the next
    evidence: float  # log marginal likelihood, by Laplace's approximation

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draws of each day's rate, and of the effects of the seven days after the last."""
        noise = rng.standard_normal((n, len(self.coefficients)))
        draws = self.coefficients + noise @ np.linalg.cholesky(self.covariance).T
        weekdays = np.exp(np.clip(draws[:, -WEEK:], -20, 20))
        level = weekdays.mean(axis=1, keepdims=True)
        return np.exp(np.minimum(draws[:, :-WEEK] @ self.basis.T, 20)) * level, weekdays / level


def _basis(days: int, knot_days: int) -> Floats:
    """Hat functions, with the last knot on the last day."""
    knots = np.arange(days - 1, -knot_days, -knot_days)[::-1]
    return np.maximum(1 - np.abs(np.arange(days)[:, None] - knots) / knot_days, 0)


def fit_changing_rate(
    counts: Floats,
    exposure: Floats,
    knot_days: int,
    known: float | None = None,
    lengths: Ints | None = None,
) -> ChangingRate:
    """``exposure`` is by day. So are the counts, unless they cover runs of days with ``lengths``.

    Counts that are NaN or negative, or that have no exposure, are left out. If the rate is
    ``known``, only the weekdays and the dispersion are fitted.
    """
    days = len(exposure)
    basis = _basis(days, knot_days)
    knots = basis.shape[1]
    design = np.hstack([basis, np.eye(WEEK)[(np.arange(days) - days) % WEEK] - 1 / WEEK])
    is_daily = lengths is None
    if lengths is None:
        lengths = np.ones(days, int)
    else:
        design[:, knots:] = 0  # sums cannot tell the weekdays apart
        starts = lengths.cumsum() - lengths
        design = np.add.reduceat(design * exposure[:, None], starts)
        exposure = np.add.reduceat(exposure, starts)
        design /= np.maximum(exposure, 1e-300)[:, None]
    used = (counts >= 0) & (exposure > 0)
    design, y, lengths = design[used], counts[used], lengths[used]
    offset = np.log(exposure[used])

    steps = np.diff(np.eye(knots), axis=0)
    penalties = np.zeros((2, knots + WEEK, knots + WEEK))
    penalties[0, :knots, :knots] = steps.T @ steps
    penalties[1, knots:, knots:] = np.eye(WEEK)
    ranks = np.array([knots - 1, WEEK])
    # A loose anchor on the overall level keeps a series of zeros from sending it to minus infinity.
    centre = np.zeros(knots + WEEK)
    centre[:knots] = np.log((y.sum() + 0.5) / max(exposure[used].sum(), 1))
    anchor = np.diag((np.arange(knots + WEEK) < knots) / (16.0 * knots))
    if known is not None:
        centre[:knots], anchor = np.log(max(known, 1e-12)), anchor * 1e12

    coefficients, dispersion = centre.copy(), 0.3
    precisions = np.array([30.0, 30.0 if is_daily else _PRECISIONS[1]])
    for _ in range(_ITERATIONS):
        mean = np.exp(np.clip(design @ coefficients + offset, -60, 60))
        excess = dispersion / lengths
        weight = mean * (1 + excess * y) / (1 + excess * mean) ** 2
        prior = precisions[0] * penalties[0] + precisions[1] * penalties[1] + anchor
        information = design.T @ (design * weight[:, None])
        covariance = np.linalg.inv(information + prior)
        slope = design.T @ ((y - mean) / (1 + excess * mean)) - prior @ (coefficients - centre)
        step = covariance @ slope
        coefficients = coefficients + step / max(1, np.abs(step).max())

        free = np.maximum(ranks - precisions * (penalties * covariance).sum(axis=(1, 2)), 1e-9)
        roughness = np.maximum(penalties @ coefficients @ coefficients, 1e-18)
        roughness[0] += _STEP_PRIOR / precisions[0]
        before = np.append(precisions, dispersion)
        precisions = np.clip(free / roughness, *_PRECISIONS)
        if not is_daily and known is None:
            precisions[0] = min(precisions[0], 1 / (_LEAST_DAILY_STEP_IN_SUMS**2 * knot_days))
        mean = np.exp(np.clip(design @ coefficients + offset, -60, 60))
        degrees = len(y) - (information * covariance).sum()
        dispersion = _dispersion(y, mean, lengths, dispersion, degrees)
        if not is_daily:
            dispersion = max(dispersion, _LEAST_DISPERSION_IN_SUMS)
        moved = np.abs(np.log(np.append(precisions, dispersion) / before)).max()
        if np.abs(step).max() < 5e-3 and moved < 0.05:
            break

    deviation = coefficients - centre
    log_prior = (ranks @ np.log(before[:2]) - deviation @ prior @ deviation) / 2
    evidence = (
        _log_likelihood(y, mean, dispersion / lengths)
        + log_prior
        + np.linalg.slogdet(covariance)[1] / 2
    )
    step_sd = float(precisions[0] ** -0.5)
    return ChangingRate(
        basis, coefficients, (covariance + covariance.T) / 2, dispersion, step_sd, float(evidence)
    )


def _dispersion(y: Floats, mean: Floats, lengths: Ints, start: float, degrees: float) -> float:
    """A Newton step towards where Pearson's statistic equals its degrees of freedom."""
    terms = (y - mean) ** 2 / (mean * (1 + start * mean / lengths))
    slope = (terms * mean / (lengths + start * mean)).sum()
    excess = terms.sum() / max(degrees, 1) - 1
    found = start + excess * terms.sum() / max(slope, 1e-12)
    return float(np.clip(np.clip(found, start / 4, start * 4), *_DISPERSIONS))


def _log_likelihood(y: Floats, mean: Floats, dispersion: Floats) -> float:
    size = 1 / dispersion
    terms = gammaln(y + size) - gammaln(size) - size * np.log1p(mean / size)
    return float((terms + y * np.log(mean / (size + mean))).sum())
