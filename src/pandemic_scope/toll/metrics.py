"""What only the toll is scored by."""

import numpy as np

from pandemic_scope.core.arrays import Floats


def noise_ceiling(first: Floats, second: Floats) -> float:
    """The best R² within reach, from two runs of the same scenarios with fresh random delays.

    Half the mean squared difference between the runs estimates the variance that no knowledge
    of the scenario can explain.
    """
    return float(1 - np.mean((first - second) ** 2) / 2 / np.var(first))


def paired_gain(true: Floats, better: Floats, worse: Floats) -> dict[str, float]:
    """How far R² rises and MAE falls from ``worse`` to ``better``, with standard errors."""
    gains = {
        "r2_gain": ((worse - true) ** 2 - (better - true) ** 2) / np.var(true),
        "mae_drop": np.abs(worse - true) - np.abs(better - true),
    }
    summary = {}
    for name, gain in gains.items():
        summary[name] = float(gain.mean())
        summary[f"{name}_se"] = float(gain.std(ddof=1) / np.sqrt(len(gain)))
    return summary


def outcome_bands(true: Floats, predicted: Floats) -> list[list[float]]:
    """Predictions in up to 20 groups: each one's top, and its tolls' 5th and 95th centiles."""
    groups = np.array_split(np.argsort(predicted), np.clip(len(true) // 100, 1, 20))
    return [
        [float(predicted[g].max()), *np.quantile(true[g], [0.05, 0.95]).tolist()] for g in groups
    ]
