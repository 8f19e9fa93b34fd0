"""Late reports: how far a source's newest weeks fall short, learned from its earlier snapshots."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.weekly.panels import mean_known, quantiles_known

AGES = 3  # the newest weeks that are corrected
MEMORY = 16  # the weeks whose revisions are learned from
_DECAY = 0.88
_PRIOR_WEEKS = 2.0  # the pool counts for this many of a place's own weeks
_LARGEST = 0.5  # a log revision beyond this is a mistake put right, not a habit


@dataclass(frozen=True)
class Revisions:
    expected: Floats  # [panel, place, age]: the log revision still to come, newest week first
    spread: Floats  # [panel, place]: the mean distance of first revisions from the expected one
    latest: Floats  # [panel, place]: the revision of the week before the newest
    weeks: Floats  # [panel, place]: how many first reports were seen


def early_reports(counts: pd.DataFrame, vintages: Mapping[pd.Timestamp, pd.DataFrame]) -> Floats:
    """[place, age, week]: each week of ``counts`` as it stood when it was ``age`` weeks old.

    A snapshot's newest week is the last in which any place had reported.
    """
    early = np.full((counts.shape[1], AGES, len(counts)), np.nan)
    for as_of in sorted(vintages):
        snapshot = vintages[as_of]
        reported = snapshot.index[snapshot.notna().any(axis=1)]
        if reported.empty or reported[-1] not in counts.index[:-1]:
            continue
        newest = int(counts.index.get_indexer(reported[-1:])[0])
        ages = np.arange(min(AGES, newest + 1))
        weeks = counts.index[newest - ages]
        values = snapshot.reindex(index=weeks, columns=counts.columns).to_numpy(float).T
        # Of two snapshots that end in one week, the first shows how the week first stood.
        held = early[:, ages, newest - ages]
        early[:, ages, newest - ages] = np.where(np.isnan(held), values, held)
    return early


def learn_revisions(logs: Floats, early_logs: Floats) -> Revisions:
    """From today's values, [panel, place, week], and early ones, [panel, place, age, week]."""
    revised = logs[:, :, None, -MEMORY:] - early_logs[..., -MEMORY:]
    recency = _DECAY ** np.arange(MEMORY, dtype=np.float64)[::-1]
    habit = revised.clip(-_LARGEST / 2, _LARGEST)
    seen = (~np.isnan(revised) * recency).sum(-1)
    # One odd week would move a mean, and a median misses revisions that are large but occasional.
    own = (mean_known(habit, weights=recency) + quantiles_known(habit, [0.5])[0]) / 2
    pool = np.nan_to_num(mean_known(own, axis=1))[:, None]
    expected = (seen * np.nan_to_num(own) + _PRIOR_WEEKS * pool) / (seen + _PRIOR_WEEKS)
    first = revised[:, :, 0]
    spread = mean_known(np.abs(first.clip(-1, 1) - expected[..., :1]), weights=recency)
    return Revisions(expected, spread, first[..., -2], (~np.isnan(first)).sum(-1).astype(float))
