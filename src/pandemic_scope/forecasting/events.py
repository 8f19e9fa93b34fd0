"""Scores of chances given to events that happen or do not."""

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from pandemic_scope.forecasting.quantiles import band

_BOOTSTRAPS = 1000


def score_chances(
    happened: pd.Series, chance: pd.Series, groups: pd.Series, seed: int
) -> dict[str, float]:
    """An alarm is a chance over a half.

    The 95% interval resamples whole ``groups``, whose events go together.
    """
    is_event, alarm = happened == 1, chance > 0.5
    counts = (
        pd.DataFrame({"missed": is_event & ~alarm, "events": is_event})
        .groupby(groups)
        .sum()
        .to_numpy()
    )
    missed, events = (
        counts[np.random.default_rng(seed).integers(len(counts), size=(_BOOTSTRAPS, len(counts)))]
        .sum(axis=1)
        .T
    )
    interval = (
        band(missed[events > 0] / events[events > 0], 0.95)
        if is_event.any() and len(counts) > 1
        else {}
    )
    return {
        "auc": float(roc_auc_score(is_event, chance)) if is_event.nunique() == 2 else np.nan,
        "brier": float(((chance - happened) ** 2).mean()),
        "false_negative_rate": float((~alarm[is_event]).mean()),
        "false_negative_lower": float(interval.get("lower", np.nan)),
        "false_negative_upper": float(interval.get("upper", np.nan)),
        "false_positive_rate": float(alarm[~is_event].mean()),
    }


def calibration(happened: pd.Series, chance: pd.Series) -> pd.DataFrame:
    """In each tenth of the range: the mean chance, how often the event happened, and the count."""
    groups = pd.DataFrame({"chance": chance, "happened": happened}).groupby(
        (chance * 10).clip(upper=9).astype(int).to_numpy()
    )
    return groups.mean().assign(n=groups.size())
