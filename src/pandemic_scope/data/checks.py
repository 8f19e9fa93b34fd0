"""What must hold of the observed data that the studies read."""

from collections.abc import Sequence

import pandas as pd

from pandemic_scope.core.checks import rules
from pandemic_scope.core.checks.gate import Suite
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.days import in_words

MOST_PEOPLE = 1e10
# Publishers revise, so a few running totals fall. Many falls mean daily counts read as totals.
SOUND_DAYS = 0.97


def table_suite(name: str, file: str, frame: pd.DataFrame, checks: Sequence[rules.Rule]) -> Suite:
    """Rules for a frame whose index says where a row is from."""
    places = frame.index

    def locate(row: int) -> str:
        parts = places[row] if isinstance(places[row], tuple) else [places[row]]
        return " ".join(part if isinstance(part, str) else in_words(part) for part in parts)

    return Suite(name, file, frame.reset_index(drop=True), checks, locate)


def case_suite(file: str, everyone: Sequence[Counts]) -> Suite:
    frame = pd.concat(
        {
            counts.region: counts.total.join(counts.new.add_suffix("_added")).assign(
                share_of_people=counts.total["cases"] / (counts.population or MOST_PEOPLE)
            )
            for counts in everyone
        }
    )
    checks = [rules.row_count(15), rules.varies("cases")]
    checks.append(rules.between("share_of_people", 0, 2, "cases for each inhabitant"))
    for series in frame.columns.intersection(["cases", "deaths"]):
        checks.append(rules.between(series, 0, MOST_PEOPLE))
        checks.append(rules.between(f"{series}_added", 0, MOST_PEOPLE, mostly=SOUND_DAYS))
    return table_suite("cases", file, frame, checks)


def stringency_suite(file: str, by_day: pd.DataFrame) -> Suite:
    frame = by_day.T.stack().dropna().to_frame("stringency")
    return table_suite(
        "stringency", file, frame, [rules.between("stringency", 0, 100), rules.varies("stringency")]
    )
