"""Check columns against each other, and against what they claim to be.

Each function takes one place's values, in the order of time, with NaN for what is not known.
"""

import numpy as np
import pandas as pd

SMALLEST_TOTAL = 10  # a smaller one can be corrected to nothing
_LONGEST_COLLAPSE = 3


def never_falls(values: pd.Series, fewest_rises: int = 14) -> bool:
    """Whether it keeps rising, as a running total does and as beds in use seldom do for long.

    A slight correction on one day in twenty is allowed for.
    """
    steps = np.diff(values.dropna())
    rises, falls = steps[steps > 0], steps[steps < 0]
    is_slight = len(falls) <= len(rises) / 20 and -falls.sum() <= 0.02 * rises.sum()
    return len(rises) >= fewest_rises and bool(is_slight)


def often_falls(values: pd.Series) -> bool:
    """Whether it falls too often, and too far, to be a running total with corrections."""
    steps = np.diff(values.dropna())
    rises, falls = steps[steps > 0], steps[steps < 0]
    is_often = len(falls) >= max(4, (len(rises) + len(falls)) / 4)
    return is_often and bool(-falls.sum() >= 0.2 * rises.sum())


def disagreement(total: pd.Series, new: pd.Series) -> float:
    """How far new counts are from adding up to a running total's rise: 0 if they do, and up to 1.

    Only the sums are compared, so it does not matter that one of them is a day late.
    """
    steps = total.diff()
    is_shared = steps.notna() & new.notna()
    rise, added = steps[is_shared].sum(), new[is_shared].sum()
    return float(min(abs(rise - added) / max(abs(rise), abs(added), 1), 1))


def collapsed_rows(values: pd.Series, kept: float = 0.9) -> pd.Index:
    """The last rows, if they have dropped to 0, or a few of them to under ``kept`` of what was.

    That is a report not yet filled in. The default suits a running total; give less for a stock.
    """
    known = values.dropna()
    numbers = known.to_numpy()
    zeros = len(numbers) - len(np.trim_zeros(numbers, "b"))
    for length in [zeros] if zeros else range(1, _LONGEST_COLLAPSE + 1):
        if length >= len(numbers):
            break
        before = numbers[-length - 1]
        # A total that only comes back from one mistyped row has not collapsed.
        is_spike = length + 1 < len(numbers) and numbers[-length - 2] <= numbers[-length:].min() > 0
        if before >= SMALLEST_TOTAL and (numbers[-length:] < kept * before).all() and not is_spike:
            return known.index[-length:]
    return known.index[:0]


def dropouts(total: pd.Series) -> pd.Index:
    """The rows where a running total is 0 between two that are not: a blank, written as 0."""
    known = total.dropna()
    others = known.where(known != 0)
    before, after = others.ffill(), others.bfill()
    return known.index[(known == 0) & (before >= 2 * SMALLEST_TOTAL) & (after >= before)]


def is_last_too_low(new: pd.Series) -> bool:
    """Whether the last new count is under a fifth of the least of the fourteen before it."""
    numbers = new.dropna().to_numpy()
    if len(numbers) < 8:
        return False
    least = numbers[-15:-1].min()
    return bool(least >= 2 * SMALLEST_TOTAL and 0 <= numbers[-1] < least / 5)
