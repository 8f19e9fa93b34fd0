"""Great Expectations' expectations, each with the words to say when it fails."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Rule:
    expectation: str
    arguments: dict[str, Any]
    columns: list[str]
    demand: str


def _on(column: str, expectation: str, demand: str, **arguments: Any) -> Rule:
    return Rule(expectation, {"column": column, **arguments}, [column], demand)


def schema(*columns: str) -> list[Rule]:
    """The columns exist and have no empty cell."""
    arguments = {"column_set": list(columns), "exact_match": False}
    present = Rule("ExpectTableColumnsToMatchSet", arguments, list(columns), "must be present")
    filled = [_on(c, "ExpectColumnValuesToNotBeNull", "must not be empty") for c in columns]
    return [present, *filled]


def row_count(low: int, high: int | None = None) -> Rule:
    demand = f"must have {low:,} {'or more' if high is None else f'to {high:,}'} rows"
    bounds = {"min_value": low, "max_value": high}
    return Rule("ExpectTableRowCountToBeBetween", bounds, [], demand)


def between(column: str, low: float, high: float, why: str = "", mostly: float = 1.0) -> Rule:
    demand = f"must be from {low:.12g} to {high:.12g}" + (f" ({why})" if why else "")
    demand += f" in {mostly:.0%} of rows" if mostly < 1 else ""
    bounds = {"min_value": low, "max_value": high, "mostly": mostly}
    return _on(column, "ExpectColumnValuesToBeBetween", demand, **bounds)


def finite(column: str) -> Rule:
    return between(column, -1e300, 1e300, "finite")


def unique(*columns: str) -> Rule:
    if len(columns) == 1:
        return _on(columns[0], "ExpectColumnValuesToBeUnique", "must not repeat")
    arguments = {"column_list": list(columns)}
    return Rule("ExpectCompoundColumnsToBeUnique", arguments, list(columns), "must not repeat")


def matches(column: str, regex: str, meaning: str) -> Rule:
    return _on(column, "ExpectColumnValuesToMatchRegex", f"must be {meaning}", regex=regex)


def refers_to(column: str, values: Iterable[object], target: str, mostly: float = 1.0) -> Rule:
    known = sorted({value for value in values if isinstance(value, str)})
    demand = f"must be in {target}" + (f" in {mostly:.0%} of rows" if mostly < 1 else "")
    return _on(column, "ExpectColumnValuesToBeInSet", demand, value_set=known, mostly=mostly)


def varies(column: str) -> Rule:
    expectation = "ExpectColumnUniqueValueCountToBeBetween"
    return _on(column, expectation, "must take at least 2 values", min_value=2)
