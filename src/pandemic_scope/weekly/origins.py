"""A user's table as it stood at its last week, and at the weeks before that."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.weekly.features import WINDOW
from pandemic_scope.weekly.panels import Panels, disease_of
from pandemic_scope.weekly.revisions import AGES, MEMORY, early_reports


def recent_origins(
    counts: pd.DataFrame,
    target: str | None,
    vintages: Mapping[pd.Timestamp, pd.DataFrame],
    past: int,
) -> tuple[Panels, Floats]:
    """Windows and early reports at the last row (panel 0) and at the ``past`` rows before it."""
    history = _usable(counts.to_numpy(float).T)
    values = _last_weeks(history, WINDOW + past)
    early = _usable(early_reports(counts.tail(MEMORY + past), vintages))
    early = _last_weeks(early, MEMORY + past)

    # A place that has been silent for the whole window starts from its last report.
    is_silent = np.isnan(values[:, -WINDOW:]).all(axis=1)
    last_reports = pd.DataFrame(history[is_silent].T).ffill().to_numpy()[-1]
    values[is_silent, -WINDOW] = last_reports

    is_before_origin = np.arange(MEMORY)[::-1] > np.arange(AGES)[:, None]
    windows, early_windows = [], []
    for weeks_ago in range(past + 1):
        window = values[:, past - weeks_ago :][:, :WINDOW].copy()
        reports = early[..., past - weeks_ago :][..., :MEMORY]
        for age in range(AGES):
            then = reports[:, age, -1 - age]
            if weeks_ago:
                window[:, -1 - age] = np.where(np.isnan(then), window[:, -1 - age], then)
        windows.append(window)
        early_windows.append(np.where(is_before_origin, reports, np.nan))

    has_dates = isinstance(counts.index, pd.DatetimeIndex)
    last_day = counts.index[-1].day_of_year if has_dates else np.nan
    days = last_day - 7.0 * np.arange(past + 1)
    panels = Panels(np.array(windows), days, np.full(past + 1, disease_of(target)))
    return panels, np.array(early_windows)


def _usable(values: Floats) -> Floats:
    """A negative count corrects earlier weeks, and says nothing of its own."""
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def _last_weeks(values: Floats, weeks: int) -> Floats:
    padding = np.full((*values.shape[:-1], weeks), np.nan)
    return np.concatenate([padding, values[..., -weeks:]], axis=-1)[..., -weeks:]
