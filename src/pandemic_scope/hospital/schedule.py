"""From measures and dates as people give them, to phases in days after the last count."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pandemic_scope.data.days import Day, after, between, in_words, parse_day
from pandemic_scope.errors import UserError
from pandemic_scope.hospital.measures import Combination, Phase, in_force
from pandemic_scope.hospital.settings import Measures

DEFAULT_DAYS = 56
MAX_DAYS = 730

# Measures in words, then their first and last day. None is tomorrow, or the end of the forecast.
Period = tuple[str, Any, Any]


def periods_of(
    measures: str | None, start: object, end: object, others: Sequence[Period]
) -> list[Period]:
    if measures is None and (start is not None or end is not None):
        raise UserError("--start and --end need --measures")
    return list(others) if measures is None else [(measures, start, end), *others]


def read_schedule(
    periods: Sequence[Period], days: int | None, counted: pd.Index, settings: Measures
) -> tuple[list[Phase], int]:
    """The phases after the ``counted`` days, and how many days to run."""
    today = counted[-1]

    def ahead(day: object, flag: str) -> int:
        return between(today, parse_day(day, counted, flag))

    if days is None:
        last_end = max((ahead(end, "--end") for _, _, end in periods if end is not None), default=0)
        days = last_end if last_end > 0 else DEFAULT_DAYS
    if not 1 <= days <= MAX_DAYS:
        raise UserError(
            f"a forecast runs for 1 to {MAX_DAYS} days after {in_words(today)}, not {days}"
        )
    phases = []
    for text, start, end in periods:
        first = 1 if start is None else ahead(start, "--start")
        last = max(days, first) if end is None else ahead(end, "--end")
        if last < first:
            begin = in_words(after(today, first))
            raise UserError(f"the measures end on {end}, before they start on {begin}")
        phases.append(Phase(Combination.parse(text, settings), first, last))
    for phase in phases:
        in_force(phases, phase.first)  # refuses what cannot be in force together
    return phases, days


def dates_of(phase: Phase, today: Day) -> dict[str, Day]:
    return {"start": after(today, phase.first), "end": after(today, phase.last)}
