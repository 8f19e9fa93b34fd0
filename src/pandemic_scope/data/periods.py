"""How often counts are reported, and how many days each report covers."""

from typing import Literal

import numpy as np
import pandas as pd

Period = Literal["daily", "weekly", "monthly", "irregular"]

# The longest step that is still one period, when a holiday has moved a report.
_LONGEST_STEP = {"weekly": 10, "monthly": 38}
_MOSTLY = 0.6
_RUN = 4
_MANY_GAPS = 10


def period_of(days: pd.Index | pd.Series) -> Period:
    """Of dates or day numbers, in any order and with repeats. A few gaps do not change it."""
    steps = np.diff(day_numbers(pd.Index(days).unique().sort_values()))
    if not len(steps):
        return "daily"
    if np.mean(steps == 1) >= 0.5:
        return "irregular" if _is_only_partly_daily(steps) else "daily"
    if np.mean(steps == 7) >= _MOSTLY and steps.min() > 3:
        return "weekly"
    is_month = (steps >= 28) & (steps <= 31)
    if np.mean(is_month) >= _MOSTLY and steps.min() > 20 and (steps != 28).any():
        return "monthly"
    return "irregular"


def _is_only_partly_daily(steps: np.ndarray) -> bool:
    if len(steps) < _RUN:
        return False
    if np.sum(steps > 1) >= _MANY_GAPS and len(steps) < _MOSTLY * steps.sum():
        return True
    runs = np.lib.stride_tricks.sliding_window_view(steps, _RUN)
    return bool((runs[-1] > 1).all() or (runs == 7).all(axis=1).any())


def day_numbers(days: pd.Index | pd.Series) -> np.ndarray:
    """Dates as days since 1970. Day numbers stay as they are."""
    values = days.to_numpy()
    return (values.astype("datetime64[D]") if values.dtype.kind == "M" else values).astype(int)


def days_covered(days: pd.Index, period: Period) -> np.ndarray:
    """How many days each of these reports' new counts sum over, or NaN where nothing says.

    A report ends its period. After a missing week or month it still covers only its own.
    """
    steps = np.diff(day_numbers(days), prepend=np.nan)
    if period == "daily":
        return np.ones(len(days))
    if period == "irregular":
        return steps
    usual = 7 if period == "weekly" else 30
    if period == "monthly" and isinstance(days, pd.DatetimeIndex):
        usual = (days - pd.Timedelta(days=27)).days_in_month
    return np.where(steps <= _LONGEST_STEP[period], steps, usual)


def missing_reports(days: pd.Index, period: Period) -> int:
    """How many days, weeks or months between the first and the last have no report."""
    if period == "irregular":
        return 0
    steps = np.diff(day_numbers(days.unique().sort_values()))
    length = {"daily": 1, "weekly": 7, "monthly": 30.4}[period]
    return int(np.maximum(np.round(steps / length) - 1, 0).sum())
