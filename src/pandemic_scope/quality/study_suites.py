"""What must hold of the observed data that the studies read."""

import re
from collections.abc import Sequence

import pandas as pd

from pandemic_scope.quality import rules
from pandemic_scope.quality.gate import Suite
from pandemic_scope.quality.world_suites import MOST_PEOPLE
from pandemic_scope.sources.counts import Counts
from pandemic_scope.sources.covariate import Covariate
from pandemic_scope.sources.days import in_words
from pandemic_scope.sources.influenza import FluCounts

# Publishers revise, so a few running totals fall. Many falls mean daily counts read as totals.
_SOUND_DAYS = 0.97
_PLAUSIBLE = {
    "temperature": (-60, 50),  # a monthly mean, in degrees Celsius
    "precipitation": (0, 3000),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "physicians": (0, 50),
    "smoking": (0, 100),
    "hours_worked": (500, 4000),
}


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
        checks.append(rules.between(f"{series}_added", 0, MOST_PEOPLE, mostly=_SOUND_DAYS))
    return table_suite("cases", file, frame, checks)


def stringency_suite(file: str, by_day: pd.DataFrame) -> Suite:
    frame = by_day.T.stack().dropna().to_frame("stringency")
    return table_suite(
        "stringency", file, frame, [rules.between("stringency", 0, 100), rules.varies("stringency")]
    )


def hospital_suite(name: str, file: str, frame: pd.DataFrame) -> Suite:
    known = frame.assign(
        positive_share=frame["positives"] / frame["tests"].where(frame["tests"] > 0)
    ).dropna(axis=1, how="all")
    checks = [rules.row_count(14)]
    for column in known:
        high = 1 if column == "positive_share" else MOST_PEOPLE
        checks.append(rules.between(column, 0, high, mostly=_SOUND_DAYS))
    checks += [rules.varies(column) for column in known.columns.intersection(["hospitalised"])]
    return table_suite(name, file, known, checks)


def flu_suite(flu: FluCounts) -> Suite:
    frame = flu.rows.set_index(["place", "start"], drop=False)
    checks = [
        *rules.schema("year", "week"),
        rules.row_count(52),
        rules.unique("place", "year", "week"),
    ]
    checks += [
        rules.between("week", 1, 53),
        rules.between("count", 0, MOST_PEOPLE),
        rules.varies("count"),
    ]
    return table_suite("influenza", flu.files, frame[["place", "year", "week", "count"]], checks)


def covariate_suite(covariate: Covariate) -> Suite:
    checks = [
        rules.between("value", *_PLAUSIBLE.get(covariate.name, (-1e15, 1e15))),
        rules.varies("value"),
    ]
    name = re.sub(r"\W", "_", covariate.name, flags=re.ASCII)
    return table_suite(
        f"covariate_{name}", covariate.name, covariate.values.set_index(["code", "when"]), checks
    )
