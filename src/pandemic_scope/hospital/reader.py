"""A planner's daily table: tests, beds and deaths, any of which may be missing."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Unpack

import pandas as pd

from pandemic_scope.data.counting import infer_counting
from pandemic_scope.data.days import (
    DATE_ALIASES,
    day_column,
    days_of,
    every_day,
    in_words,
    parse_day,
)
from pandemic_scope.data.hints import Hints, ReadOptions
from pandemic_scope.data.sources import Sources, sources_of
from pandemic_scope.data.table import Layout, Table, read_table
from pandemic_scope.errors import UserError

FLOWS = ["positives", "tests", "admissions", "deaths"]
BEDS = ["hospitalised", "critical"]

# Plain words, the simulated city's headers, and those of Italy's Protezione Civile.
_SPELLINGS = {
    "hospitalised": "hospitalized ward beds ward_beds num_hospitalised ricoverati_con_sintomi",
    "critical": "icu intensive_care icu_beds num_critical terapia_intensiva",
    "positives": "positive cases",
    "new_positives": "new_cases daily_cases num_positive nuovi_positivi",
    "total_positives": "total_cases cumulative_cases",
    "tests": "tested",
    "new_tests": "daily_tests num_tested",
    "total_tests": "cumulative_tests tamponi",
    "total_admissions": "cumulative_admissions num_cumulative_hospitalizations",
    "deaths": "dead fatalities",
    "new_deaths": "daily_deaths",
    "total_deaths": "cumulative_deaths num_fatalities deceduti",
}
_FORMS = {flow: [f"new_{flow}", f"total_{flow}", flow] for flow in FLOWS}
_LAYOUT = Layout(
    ["date|day", "|".join(BEDS)],
    DATE_ALIASES | {word: name for name, words in _SPELLINGS.items() for word in words.split()},
    [name for forms in _FORMS.values() for name in forms],
)


@dataclass(frozen=True)
class HospitalCounts:
    """A row for every day: the day's ``FLOWS``, the ``BEDS`` in use, and the ``dead`` so far.

    What is not known is NaN, and a flow is negative where its running total falls.
    """

    frame: pd.DataFrame
    region: str = ""

    def until(self, day: object) -> "HospitalCounts":
        if day is None:
            return self
        frame = self.frame.loc[: parse_day(day, self.frame.index, "--until")]
        if frame.empty:
            raise UserError("there are no counts up to that day")
        return replace(self, frame=frame)

    def warnings(self, fitted: pd.DataFrame) -> list[str]:
        """About the rows that a fit reads."""
        found = [
            f"there is no {name} series, so its rates rest on the configured ranges"
            for name in BEDS
            if fitted[name].isna().all()
        ]
        for name, values in fitted[FLOWS + BEDS].dropna(axis=1, how="all").items():
            problems = {"is missing": values.iloc[1:].isna(), "is below 0": values < 0}
            found += [
                f"{name} {problem} on {days.sum()} day(s), first on {in_words(days.idxmax())}; the"
                " fit leaves those out"
                for problem, days in problems.items()
                if days.any()
            ]
        return found


def read_hospital(
    counts: Sources | HospitalCounts, region: str | None = None, **options: Unpack[ReadOptions]
) -> HospitalCounts:
    if isinstance(counts, HospitalCounts):
        return counts
    source, *others = sources_of(counts)
    if others:
        raise UserError("give one file, with a column for each series")
    hints = Hints(**options)
    table = read_table(source, _LAYOUT, hints=hints)
    days = days_of(table)
    table.refuse(
        day_column(table), days.duplicated(), "appears twice: give one row a day, for one place"
    )
    flows = {flow: column for flow, forms in _FORMS.items() if (column := table.first_of(forms))}
    columns = [*flows.values(), *(name for name in BEDS if name in table.cells)]
    values = table.numbers(columns, counts=columns)
    totals = [column for column in flows.values() if _is_total(table, column, days, values, hints)]
    for column in values.columns.intersection([*BEDS, *totals]):
        table.refuse(column, values[column] < 0, "must be a count of 0 or more")

    values = values.set_axis(days).reindex(every_day(days.min(), days.max()))
    frame = values.reindex(columns=[*FLOWS, *BEDS, "dead"])
    for flow, column in flows.items():
        frame[flow] = values[column].diff() if column in totals else values[column]
    if "deaths" in flows:
        frame["dead"] = (
            values[flows["deaths"]] if flows["deaths"] in totals else frame["deaths"].cumsum()
        )
    return HospitalCounts(frame)


def _is_total(
    table: Table, column: str, days: pd.Series, values: pd.DataFrame, hints: Hints
) -> bool:
    """Plain ``deaths`` is as often a total as not. Other flows are daily unless shown not to be."""
    if column not in FLOWS:
        return column.startswith("total_")
    if column == "deaths":
        return (
            hints.counting or infer_counting(table, days.to_frame("day"), values[[column]])
        ) == "cumulative"
    with suppress(UserError):
        return (
            hints.counting != "daily"
            and infer_counting(table, days.to_frame("day"), values[[column]]) == "cumulative"
        )
    return False
