"""What the models see of a place at an origin. Nothing here depends on the unit of a rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pandemic_scope.core.arrays import Floats
from pandemic_scope.weekly.panels import (
    CHRISTMAS,
    DISEASES,
    YEAR_DAYS,
    Panels,
    bell,
    days_after,
    mean_known,
    quantiles_known,
)
from pandemic_scope.weekly.revisions import AGES, learn_revisions

WINDOW = 162  # weeks: three years, and a margin around the same week three years ago
HORIZONS = 8
LAGS = 10
_RECENT = 28

Columns = dict[str, Floats]


@dataclass(frozen=True)
class Features:
    """Each array is [panel, place]. Models forecast log(value + offset) - anchor."""

    columns: Columns
    offset: Floats
    anchor: Floats  # the log of the last report, corrected for late reports


def compute_features(windows: Panels, early: Floats) -> Features:
    """``windows`` holds the WINDOW weeks up to each origin, and ``early`` their early reports."""
    offset, is_count = _offset(windows.values)
    logs = np.log(windows.values + offset[..., None])
    revisions = learn_revisions(logs, np.log(early + offset[..., None, None]))
    logs[..., -AGES:] += revisions.expected[..., ::-1]
    recent = _filled(logs)
    anchor = recent[..., -1]

    noise = _noise(logs)
    own = _growth(recent) | _position(logs, recent) | _past_years(logs, anchor) | noise
    own |= {
        "revision": revisions.expected[..., 0],
        "revision_spread": revisions.spread,
        "revision_latest": revisions.latest,
        "log_count": np.where(is_count, anchor - 4, np.nan),
    }
    precision = 1 / (0.01 + np.nan_to_num(np.exp(2 * noise["noise_26"] - 4), nan=0.05))
    columns = own | _pooled(own, logs, precision) | _reporting(logs) | _calendar(windows)
    departure = own["growth_1"] - columns["median_growth_1"]
    columns["surprise"] = np.sign(departure) * np.maximum(
        np.abs(departure) - 3 * precision**-0.5, 0
    )
    columns["is_count"] = is_count.astype(float)
    columns["snapshots"] = np.log1p(revisions.weeks)
    columns["poisson_noise"] = np.where(is_count, np.exp(-anchor / 2), 0)
    columns["above_offset"] = np.minimum(anchor - np.log(offset), 3)
    # What cannot be known is 0, and the columns on reporting say when that is.
    known: dict[str, Any] = {
        name: np.broadcast_to(np.nan_to_num(column), anchor.shape).astype(np.float32)
        for name, column in columns.items()
    }
    return Features(known, offset, anchor)


def _offset(values: Floats) -> tuple[Floats, Floats]:
    """What is added before taking logs: 1 for counts, and about one case's worth for rates."""
    smallest = np.where(values > 0, values, np.inf).min(-1)
    has_zeros = (values[..., -52:] == 0).any(-1) & np.isfinite(smallest)
    is_whole = ~(values > np.floor(values)).any(-1)
    # A small sample's rate may be a whole number, but it leaps from 0 to many.
    is_count = is_whole & ~(has_zeros & (smallest > 20))
    for_rates = np.where(has_zeros, smallest / 2, 0.01 * mean_known(values))
    return np.where(is_count, 1, for_rates).astype(values.dtype), is_count


def _filled(logs: Floats) -> Floats:
    """The recent weeks, with gaps bridged by straight lines and the ends held level."""
    last = WINDOW - 1 - np.isnan(logs[..., ::-1]).argmin(-1, keepdims=True)
    recent = logs[..., -_RECENT:].copy()
    recent[..., -1:] = np.take_along_axis(logs, last, -1)
    week, known = np.arange(_RECENT), ~np.isnan(recent)
    after = np.minimum.accumulate(np.where(known, week, _RECENT - 1)[..., ::-1], -1)[..., ::-1]
    before = np.maximum.accumulate(np.where(known, week, -1), -1)
    before = np.where(before < 0, after, before)
    start, end = np.take_along_axis(recent, before, -1), np.take_along_axis(recent, after, -1)
    return start + (end - start) * (week - before) / np.maximum(after - before, 1)


def _growth(recent: Floats) -> Columns:
    weekly = {
        f"growth_{lag}": recent[..., -lag] - recent[..., -lag - 1] for lag in range(1, LAGS + 1)
    }
    longer = {
        f"change_{weeks}": recent[..., -3:].mean(-1) - recent[..., -weeks - 2 : -weeks + 1].mean(-1)
        for weeks in (4, 8, 13, 18, 26)
    }
    return weekly | longer


def _noise(logs: Floats) -> Columns:
    bends = np.abs(np.diff(logs[..., -_RECENT:], 2)).clip(max=2)
    return {
        f"noise_{weeks}": np.log(mean_known(bends[..., -weeks:]) / 2 + 0.01) + 2
        for weeks in (6, 26)
    }


def _position(logs: Floats, recent: Floats) -> Columns:
    """How high the place stands, against this wave and against earlier ones."""
    now = recent[..., -2:].mean(-1)
    low, median, high, top = quantiles_known(logs, [0.1, 0.5, 0.9, 0.99])
    earlier_peak = quantiles_known(logs[..., :-26], [0.97])[0]
    smooth = (recent[..., 1:] + recent[..., :-1]) / 2
    return {
        "above_low": now - low,
        "above_median": now - median,
        "above_high": now - high,
        "above_top": now - top,
        "above_earlier_peak": now - earlier_peak,
        "above_recent_peak": now - smooth.max(-1),
        "above_recent_trough": now - smooth.min(-1),
        "since_peak": np.log1p(smooth[..., ::-1].argmax(-1)),
        "since_trough": np.log1p(smooth[..., ::-1].argmin(-1)),
        "burden": np.log(np.exp(recent - now[..., None]).sum(-1)),
    }


def _past_years(logs: Floats, anchor: Floats) -> Columns:
    """What happened around the same week of earlier years, on average."""
    same_week = WINDOW - 1 - 52 * np.arange(1, 4)
    around = logs[:, :, same_week[:, None] + np.arange(-4, HORIZONS + 1)]  # [., ., year, week]
    level = mean_known(around[..., 3:6])
    path = mean_known(around - level[..., None], axis=2, weights=np.array([[1.0], [0.8], [0.6]]))
    columns = {f"past_{week:+d}": path[..., week + 4] for week in (-4, -2, -1, 0, 1, 2, 3, 4, 6, 8)}
    ahead = mean_known(around[..., 7:10]) - level
    angle = 2 * np.pi * 7 * np.arange(-155, 1, dtype=np.float32) / YEAR_DAYS
    centred = logs[..., -156:] - mean_known(logs)[..., None]
    has_year = (~np.isnan(centred)).sum(-1) > 45
    centred = np.nan_to_num(centred)
    weeks = np.maximum((centred != 0).sum(-1), 1)
    return columns | {
        "above_last_year": anchor - level[..., 0],
        "above_past_years": anchor - mean_known(level),
        "past_disagreement": mean_known(np.abs(ahead - mean_known(ahead)[..., None])),
        "past_years": (~np.isnan(level)).sum(-1) / 2,
        "annual_cos": np.where(has_year, centred @ np.cos(angle) / weeks, np.nan),
        "annual_sin": np.where(has_year, centred @ np.sin(angle) / weeks, np.nan),
    }


def _pooled(own: Columns, logs: Floats, precision: Floats) -> Columns:
    """The same of all places together, in which the noisier count for less."""
    growth = np.diff(logs[..., -LAGS - 1 :])[..., ::-1]  # NaN where a place did not report
    low, median, high = quantiles_known(growth, [0.2, 0.5, 0.8], axis=1)
    robust = growth.clip((2 * low - median)[:, None], (2 * high - median)[:, None])
    mean = mean_known(robust, 1, precision[..., None])
    columns = {f"all_growth_{lag + 1}": mean[:, lag] for lag in range(LAGS)}
    for lag in range(3):
        columns[f"median_growth_{lag + 1}"] = median[:, lag]
        columns[f"growth_spread_{lag + 1}"] = high[:, lag] - low[:, lag]
    for name, column in own.items():
        if not name.startswith("growth"):
            columns[f"all_{name}"] = mean_known(column, 1, np.sqrt(precision))
    columns["places"] = np.log(np.clip((~np.isnan(logs[..., -8:])).any(-1).sum(1), 1, 40))
    columns["all_missing"] = np.isnan(logs[..., -1]).mean(1)
    return {name: column[:, None] for name, column in columns.items()}


def _reporting(logs: Floats) -> Columns:
    missing = np.isnan(logs)
    weeks = (~missing).sum(-1)
    return {
        **{f"missing_{lag}": missing[..., -lag].astype(float) for lag in (1, 2, 3, 4)},
        "missing_recently": missing[..., -12:].mean(-1),
        "weeks_silent": np.log1p(missing[..., ::-1].argmin(-1)),
        "weeks_known": np.log(np.maximum(weeks, 1)),
    }


def _calendar(windows: Panels) -> Columns:
    day = windows.last_day[:, None]
    columns = {"has_calendar": (~np.isnan(day)).astype(float)}
    for harmonic in (1, 2, 3):
        angle = 2 * np.pi * harmonic * day / YEAR_DAYS
        columns |= {f"cos_{harmonic}": np.cos(angle), f"sin_{harmonic}": np.sin(angle)}
    for week in range(-4, 5):
        columns[f"christmas_{week:+d}"] = bell(days_after(day, CHRISTMAS + 3 + 7 * week), 5)
    for number, disease in enumerate(DISEASES[1:], 1):
        columns[f"is_{disease}"] = (windows.disease[:, None] == number).astype(float)
    return columns
