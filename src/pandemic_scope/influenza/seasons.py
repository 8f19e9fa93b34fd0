"""Two models of 104 weeks of counts. Each draws whole courses from its priors."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.influenza.settings import Priors, Season, Varying

YEAR = 52
WEEKS = np.arange(1, 2 * YEAR + 1)
_RESTARTS = (1, 27, 79)
_TAIL_DEGREES = 6


def _autoregression(
    rho: Floats, shocks: Floats, restarts: tuple[int, ...], before: Floats | float = 0
) -> Floats:
    """AR(1) along the weeks, which at each of ``restarts`` is drawn afresh from its stationary
    law.
    """
    noise = np.empty_like(shocks)
    for week, shock in enumerate(shocks):
        before = noise[week] = (
            shock / np.sqrt(1 - rho**2) if week + 1 in restarts else rho * before + shock
        )
    return noise.T


@dataclass(frozen=True)
class Repeating:
    """The original: mu + theta t + alpha sin^power(pi t / 52 - phase pi), plus AR(1) noise."""

    parameters: pd.DataFrame
    noise: Floats

    @classmethod
    def draw(cls, priors: Priors, innovation_sd: float, n: int, rng: np.random.Generator) -> Self:
        parameters = pd.DataFrame({name: rng.uniform(low, high, n) for name, (low, high) in priors})
        shocks: Any = innovation_sd * rng.standard_normal((len(WEEKS), n), np.float32)
        return cls(
            parameters, _autoregression(parameters["rho"].to_numpy(np.float32), shocks, _RESTARTS)
        )

    def courses(
        self, power: float, weeks: slice = slice(None), rows: Ints | slice = slice(None)
    ) -> Floats:
        mu, theta, phase, alpha = (
            self.parameters[["mu", "theta", "phase", "alpha"]]
            .to_numpy(np.float32)[rows]
            .T[..., None]
        )
        t = WEEKS[weeks].astype(np.float32)
        wave = np.abs(np.sin(np.float32(np.pi) * (t / YEAR - phase))) ** np.float32(power)
        return np.maximum(mu + theta * t + alpha * wave + self.noise[rows, weeks], 0)


def peak_week(year: Floats) -> float:
    """The week, from 1, at the centre of a year's counts, with the year taken as a circle."""
    angle = np.angle(np.nansum(year**2 * np.exp(2j * np.pi * WEEKS[: len(year)] / YEAR)))
    return float(angle / (2 * np.pi) * YEAR % YEAR)


def scaled_priors(settings: Season, year_one: Floats) -> tuple[Priors, float]:
    """The priors and the innovations' SD, moved to suit this place."""
    priors = settings.priors
    if settings.priors_suit_peak is None:
        return priors, settings.innovation_sd
    scale = float(np.nanmax(year_one)) / settings.priors_suit_peak
    shift = peak_week(year_one) / YEAR + 0.5 - np.mean(priors.phase)
    sizes = {
        name: tuple(scale * end for end in getattr(priors, name))
        for name in ("mu", "theta", "alpha")
    }
    return (
        priors.model_copy(update={**sizes, "phase": tuple(end + shift for end in priors.phase)}),
        scale * settings.innovation_sd,
    )


@dataclass(frozen=True)
class Varied:
    """The variant: each season has its own height, timing and width, and the noise multiplies.

    The 104 weeks touch up to three seasons. The second begins in year one, so its first weeks
    inform year two.
    """

    log_curves: Floats  # draws by weeks
    rho: Floats
    noise_sd: Floats
    floor: float  # added to counts before their log is taken

    @classmethod
    def draw(
        cls,
        past: Floats,
        settings: Varying,
        rho: tuple[float, float],
        n: int,
        rng: np.random.Generator,
    ) -> Self:
        """``past`` has a row of 52 weeks for each year, and ends with year one."""
        past = past[-settings.seasons - 1 :]
        usual = peak_week(
            np.nansum(past / np.nanmax(past, axis=1, keepdims=True).clip(1e-9), axis=0)
        )
        heights, timings = _past_seasons(past.ravel(), usual)
        floor = 1e-3 * float(np.median(heights))
        log_heights = np.log(heights)
        recent = np.average(log_heights, weights=np.arange(1, len(heights) + 1))
        size_sd, timing_sd = (
            max(log_heights.std(), settings.least_size_sd),
            max(timings.std(), settings.least_timing_sd),
        )

        shape = (n, 3)
        height = np.exp(
            recent
            + size_sd
            * (rng.standard_t(_TAIL_DEGREES, shape).clip(-5, 5) + 0.4 * rng.standard_normal((n, 1)))
        )
        peak = (
            usual
            + YEAR * (np.arange(3) - (usual > YEAR / 2))
            + timing_sd * rng.standard_normal(shape)
        )
        power = np.exp(rng.uniform(np.log(settings.power[0]), np.log(settings.power[1]), shape))
        trough = np.nanquantile(past[-1], 0.12) + floor
        curves = (trough * rng.lognormal(0, 0.4, (n, 1)) + np.zeros(len(WEEKS))).astype(np.float32)
        for season in range(3):
            away = np.clip(
                WEEKS.astype(np.float32) - peak[:, [season]].astype(np.float32), -YEAR / 2, YEAR / 2
            )
            wave = np.abs(np.cos(away * np.float32(np.pi / YEAR))).clip(1e-3) ** power[
                :, [season]
            ].astype(np.float32)
            curves += height[:, [season]].astype(np.float32) * wave
        return cls(np.log(curves), rng.uniform(*rho, n), rng.uniform(*settings.noise, n), floor)

    def year_one(self) -> Floats:
        return np.exp(self.log_curves[:, :YEAR]) - self.floor

    def courses(self, rows: np.ndarray, last_count: float, rng: np.random.Generator) -> Floats:
        """With noise, which in year two carries on from the last week's own departure from the
        curve.
        """
        curves, rho = self.log_curves[rows].astype(float), self.rho[rows]
        shocks = (
            self.noise_sd[rows] * np.sqrt(1 - rho**2) * rng.standard_normal((len(WEEKS), len(rows)))
        )
        first = _autoregression(rho, shocks[:YEAR], (1,))
        departure = (
            first[:, -1]
            if np.isnan(last_count)
            else np.log(last_count + self.floor) - curves[:, YEAR - 1]
        )
        noise = np.hstack([first, _autoregression(rho, shocks[YEAR:], (), departure)])
        return np.maximum(np.exp(curves + noise) - self.floor, 0)


def _past_seasons(weeks: Floats, usual: float) -> tuple[Floats, Floats]:
    """The height of each season whose peak was seen, and how many weeks late it came."""
    smooth = (
        pd.Series(weeks, np.arange(1, len(weeks) + 1))
        .rolling(3, min_periods=1, center=True)
        .mean()
        .dropna()
    )
    seasons = smooth.groupby(np.round((smooth.index - usual) / YEAR))
    centres = usual + YEAR * seasons.max().index
    seen = ((centres > 0) & (centres <= len(weeks)) & (seasons.max() > 0)).to_numpy()
    if not seen.any():
        return np.array([smooth.max()]), np.zeros(1)
    return seasons.max().to_numpy()[seen], (seasons.idxmax() - centres).to_numpy()[seen].clip(
        -10, 10
    )
