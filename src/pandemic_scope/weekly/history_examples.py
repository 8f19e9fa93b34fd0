"""Examples from real series. Whole seasons are held out, because places move together."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from pandemic_scope.core.arrays import Floats, Ints
from pandemic_scope.learning.examples import ID
from pandemic_scope.weekly.config import HistorySettings
from pandemic_scope.weekly.examples import draw_examples
from pandemic_scope.weekly.features import HORIZONS
from pandemic_scope.weekly.panels import DISEASES, Panels
from pandemic_scope.weekly.waves import log_uniform

_PLACES = (1, 12, 30)
_ORIGINS_A_PANEL = 8
# Drawn more often than this, a short history would be learned by heart.
_ORIGINS_A_WEEK = 30
_NEEDS_COUNTING = "ilinet_excess"


def history_examples(
    histories: pd.DataFrame, split: str, settings: HistorySettings, seed: int
) -> pd.DataFrame | None:
    """Each history's rows have one negative scenario id: -1 for the first, and so on."""
    tables = []
    for number, (name, rows) in enumerate(histories.groupby("history", sort=False), 1):
        frame = rows.pivot_table(index="week", columns="place", values="value").asfreq("7D")
        allowed = allowed_origins(pd.DatetimeIndex(frame.index), split, settings)
        if not len(allowed):
            continue
        rng = np.random.default_rng([seed, number, *split.encode()])
        origins = min(settings.origins, _ORIGINS_A_WEEK * len(allowed))
        count = max(origins // (_ORIGINS_A_PANEL * len(_PLACES)), 1)
        last_day = np.full(count, float(frame.index[-1].day_of_year))
        disease = np.full(count, DISEASES.index(rows["disease"].iloc[0]))
        for places in _PLACES:
            chosen = rng.random((count, frame.shape[1])).argsort(1)[:, :places]
            values = frame.to_numpy(np.float32).T[chosen]
            if name == _NEEDS_COUNTING:
                values = _counted(rng, values)
            table = draw_examples(rng, Panels(values, last_day, disease), _ORIGINS_A_PANEL, allowed)
            tables.append(table.set_axis(np.full(len(table), -number)))
    return pd.concat(tables).reset_index(names=ID) if tables else None


def allowed_origins(weeks: pd.DatetimeIndex, split: str, settings: HistorySettings) -> Ints:
    """The positions of the weeks whose every horizon lies in one of the split's seasons."""
    season = np.where(weeks.month >= 8, weeks.year, weeks.year - 1)
    splits = np.select(
        [np.isin(season, settings.validation_seasons), np.isin(season, settings.test_seasons)],
        ["validation", "test"],
        "train",
    )
    return np.flatnonzero((splits[1 : 1 - HORIZONS] == split) & (splits[HORIZONS:] == split))


def _counted(rng: Generator, curves: Floats) -> Floats:
    """Counts in places of all sizes, from curves whose peaks are about 1."""
    panel, place = (len(curves), 1, 1), (*curves.shape[:2], 1)
    mean = np.nan_to_num(curves) ** rng.uniform(0.85, 1.2, panel)
    mean = mean * log_uniform(rng, (60, 1500), panel) * rng.lognormal(0, 1, place)
    return np.where(np.isnan(curves), np.nan, rng.poisson(mean)).astype(np.float32)
