"""What a reader understood of a table, in the few lines that open every report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pandemic_scope.core.reports.report import Block, Report
from pandemic_scope.data.days import in_words, label
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.periods import Period, missing_reports, period_of

_NAMES_SHOWN = 4
_UNITS = {"daily": "day", "weekly": "week", "monthly": "month"}


@dataclass(frozen=True)
class Reading:
    files: str
    columns: Mapping[str, str]  # each series, and what it is from: "the daily column New_cases"
    days: pd.Index  # that have a report: dates or day numbers, in any order and with repeats
    places: Sequence[str] = ()
    totals: Mapping[str, str] = field(default_factory=dict)  # never added to the rest, and why
    messages: Messages = field(default_factory=Messages)
    details: Sequence[str] = ()  # further sentences, such as where a population is from

    @property
    def period(self) -> Period:
        return period_of(self.days)

    def lines(self) -> list[str]:
        columns = "; ".join(f"{series} from {origin}" for series, origin in self.columns.items())
        lines = [f"Read {self.files}: {columns}.", f"{self._when()}{self._where()}."]
        if self.totals:
            totals = [f"{name or 'the unnamed rows'} ({why})" for name, why in self.totals.items()]
            lines.append(f"Not added to the other places: {in_brief(totals)}.")
        return [*lines, *self.details, *(f"Note: {note}." for note in self.messages.notes)]

    def summary(self) -> dict[str, Any]:
        """The same for ``--json``."""
        return {
            "files": self.files,
            "columns": dict(self.columns),
            "period": self.period,
            "first": label(self.days.min()) if len(self.days) else None,
            "last": label(self.days.max()) if len(self.days) else None,
            "reports": self.days.nunique(),
            "missing_reports": missing_reports(self.days, self.period),
            "places": [place for place in self.places if place],
            "totals": dict(self.totals),
            "notes": list(self.messages.notes),
        }

    def _when(self) -> str:
        if not len(self.days):
            return "No reports"
        first, last = in_words(self.days.min()), in_words(self.days.max())
        text = f"{self.days.nunique():,} {self.period} report(s), from {first} to {last}"
        if missing := missing_reports(self.days, self.period):
            text += f", with {missing:,} {_UNITS[self.period]}(s) missing"
        return text

    def _where(self) -> str:
        places = [place for place in self.places if place]
        if len(places) > 1:
            return f", for {len(places):,} places: {in_brief(places)}"
        return f", for {places[0]}" if places else ""


def in_brief(names: Sequence[str]) -> str:
    shown, others = ", ".join(names[:_NAMES_SHOWN]), len(names) - _NAMES_SHOWN
    return f"{shown} and {others:,} more" if others > 0 else shown


def open_with(report: Report, reading: Reading) -> Report:
    """Put what was read at the top of a report and under ``read`` in its JSON."""
    report.blocks[:0] = [Block("text", " ".join(reading.lines()))]
    report.summary["read"] = reading.summary()
    report.warnings = list(dict.fromkeys([*reading.messages.warnings, *report.warnings]))
    return report
