"""One place's hospital counts, and the days of them that a fit reads."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pandemic_scope.data.days import after, in_words, parse_day
from pandemic_scope.data.periods import day_numbers, period_of
from pandemic_scope.data.reading import Reading
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.settings import Fitting

FLOWS = ["positives", "tests", "admissions", "deaths"]
BEDS = ["hospitalised", "critical"]
_ENOUGH_COUNTS = 10
_FEWEST_SPARSE_COUNTS = 5


@dataclass(frozen=True)
class HospitalCounts:
    """A row for every day: the ``FLOWS``, the ``BEDS`` in use, and the ``dead`` so far.

    What is not known is NaN, and a flow is negative where its running total falls. A flow that is
    not daily is a sum over the last ``FLOW_days`` days.
    """

    frame: pd.DataFrame
    reading: Reading
    region: str = ""

    def until(self, day: object) -> "HospitalCounts":
        if day is None:
            return self
        frame = self.frame.loc[: parse_day(day, self.frame.index, "--until")]
        if frame.empty:
            raise UserError("there are no counts up to that day")
        return replace(self, frame=frame)

    def warnings(self, fitted: pd.DataFrame) -> list[str]:
        """The reader's, and those about the rows that a fit reads."""
        found = list(self.reading.messages.warnings)
        for name, values in fitted[FLOWS + BEDS].items():
            if values.isna().all():
                if name in BEDS:
                    found.append(f"no {name} count is fitted: its rates rest on the ranges set")
                continue
            problems = {"is below 0": values < 0}
            is_sparse = name in BEDS and period_of(values.dropna().index) != "daily"
            if not (is_sparse or f"{name}_days" in fitted):
                problems = {"is missing": values.iloc[1:].isna(), **problems}
            found += [
                f"{name} {problem} on {days.sum()} day(s), first on {in_words(days.idxmax())}; the"
                " fit leaves those out"
                for problem, days in problems.items()
                if days.any()
            ]
        return found


def days_summed(frame: pd.DataFrame, flow: str) -> np.ndarray:
    """How many days each row's count of a flow covers."""
    return frame.reindex(columns=[f"{flow}_days"]).fillna(1).to_numpy(int)[:, 0]


def fitted_window(frame: pd.DataFrame, settings: Fitting) -> tuple[pd.DataFrame, Fitting]:
    """The last days, and the settings to fit them with.

    Where beds are counted less often than daily, the window reaches back to hold enough counts.
    Each of them is then worth more, and beta turns no more often than they come.
    """
    window = frame.tail(settings.window_days)
    known = len(window[BEDS].dropna(how="all"))
    if known < _ENOUGH_COUNTS:
        counted = frame[BEDS].dropna(how="all").index
        days = counted[counted >= after(frame.index[-1], -365)][-_ENOUGH_COUNTS:]
        if not known or len(days) < _FEWEST_SPARSE_COUNTS or period_of(days) == "daily":
            raise UserError(
                f"a fit needs bed counts on {_ENOUGH_COUNTS} of the last {settings.window_days}"
                f" days, not {known}; or {_FEWEST_SPARSE_COUNTS} weekly or irregular ones that"
                " reach into those days"
            )
        window = frame.loc[days[0] :]
        gap = int(np.median(np.diff(day_numbers(days))))
        weight = min(settings.bed_weight * gap, 1)
        knot_days = max(settings.knot_days, gap)
        settings = settings.model_copy(update={"bed_weight": weight, "knot_days": knot_days})
    # The model has nothing to set against a sum that began before the window.
    position = np.arange(1, len(window) + 1)
    whole = {flow: window[flow].where(days_summed(window, flow) <= position) for flow in FLOWS}
    return window.assign(**whole), settings
