"""Choose the columns of each series, and check that they count what their headers say."""

import shlex
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.data import counting
from pandemic_scope.data.case_files.headers import FORMS, is_usual
from pandemic_scope.data.counting import Shape
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.periods import Period
from pandemic_scope.data.table import Table
from pandemic_scope.errors import UserError

# For each series, the column of its "new" counts, that of its running "total", or both.
Choice = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Sample:
    """Enough rows to judge the columns by, in order of place and day."""

    values: pd.DataFrame
    place: np.ndarray

    def shape(self, column: str) -> Shape:
        return Shape.of(self.values[column].to_numpy(), self.place)


def candidates(table: Table, hints: Hints, period: Period) -> dict[str, list[str]]:
    """For each series, the columns that it may be read from."""
    found = {}
    for series, (new, total, plain, weekly) in FORMS.items():
        present = [name for name in (new, total, plain, weekly) if name in table.cells]
        if mapped := [name for name in present if name in hints.columns]:
            present = mapped
        elif any(is_usual(table.headers[name]) for name in present):
            # Beside a column of cases, positives are more likely to count tests.
            present = [name for name in present if "positive" not in table.headers[name].lower()]
        if present == [weekly] and period == "daily" and series != "recoveries":
            header = table.headers[weekly]
            raise UserError(
                f"{table.path} has a row for each day, but {header} sums over longer than that."
                f" If it does hold each day's count, give --column {new}={shlex.quote(header)}"
            )
        unused = [plain] if total in present else []
        if period == "daily" or new in present:
            unused.append(weekly)
        if columns := [name for name in present if name not in unused]:
            found[series] = columns
    return found


def choose(table: Table, hints: Hints, found: dict[str, list[str]], sample: Sample) -> Choice:
    choice: Choice = {}
    unmarked = []
    for series, columns in found.items():
        forms = dict(zip(FORMS[series], ["new", "total", "plain", "new"], strict=True))
        roles = {forms[name]: name for name in columns if sample.values[name].notna().any()}
        roles = roles or {forms[name]: name for name in columns}
        if list(roles) == ["plain"]:
            unmarked.append(series)
        elif checked := _checked(table, hints, series, roles, sample):
            choice[series] = checked
    has_plain_total = any(roles.get("total") == series for series, roles in choice.items())
    for series, role in _unmarked(table, hints, unmarked, sample, has_plain_total).items():
        choice[series] = {role: series}
    return {series: choice[series] for series in FORMS if series in choice}


def _checked(
    table: Table, hints: Hints, series: str, roles: dict[str, str], sample: Sample
) -> dict[str, str]:
    new, total = roles.get("new"), roles.get("total")
    if new and "plain" in roles and _is_total_of(sample, series, new, hints):
        return {"new": new, "total": series}
    if new and not total:
        shape = sample.shape(new)
        if shape.rises_unevenly and not shape.falls and new not in hints.columns:
            header = table.headers[new]
            table.messages.warn(
                f"{table.path}: {header} never falls, as new counts would. If it is a running"
                f" total, give --column total_{series}={shlex.quote(header)}"
            )
        return {"new": new}
    is_insisted = hints.counting == "cumulative" or total in hints.columns
    if not total or is_insisted or not sample.shape(total).is_no_total:
        return roles
    problem = f"{table.path}: {table.headers[total]} falls too often to be a running total"
    if new:
        table.messages.warn(f"{problem}, so only {table.headers[new]} was read")
        return {"new": new}
    if hints.counting == "daily":
        return {"new": total}
    if series == "recoveries":
        table.messages.warn(f"{problem}, and was not read")
        return {}
    raise UserError(
        f"{problem}. Give --counts daily if it holds new counts, or else --counts cumulative"
    )


def _is_total_of(sample: Sample, plain: str, new: str, hints: Hints) -> bool:
    """Whether a column such as Confirmed is the running total of one such as New cases."""
    both = sample.values[[plain, new]].dropna()
    if both.empty or (both[plain] == both[new]).mean() > 0.9:
        return False
    if hints.counting:
        return hints.counting == "cumulative"
    shape = sample.shape(plain)
    return shape.seldom_falls and not shape.is_no_total and (both[plain] >= both[new]).mean() > 0.9


def _unmarked(
    table: Table, hints: Hints, names: list[str], sample: Sample, has_plain_total: bool
) -> dict[str, str]:
    """The role of each column that has neither new nor total in its header."""
    roles = {"daily": "new", "cumulative": "total"}
    if given := hints.counting or ("daily" if counting.is_ecdc(table) else None):
        return dict.fromkeys(names, roles[given])
    shapes = {name: sample.shape(name) for name in names if sample.values[name].notna().any()}
    if has_plain_total and all(shape.seldom_falls for shape in shapes.values()):
        return dict.fromkeys(names, "total")
    main = [name for name in shapes if name != "recoveries"]
    together = counting.counting_of_shapes(list(shapes.values()))
    if together is None and main:
        together = counting.counting_of_shapes([shapes[name] for name in main])
    alone = {name: counting.counting_of_shapes([shape]) for name, shape in shapes.items()}
    decided = {name: alone[name] or together for name in shapes}
    if together is not None:
        decided |= dict.fromkeys(main, together)
    if any(decided[name] is None for name in main):
        raise counting.ambiguous_counting(table, [table.headers[name] for name in main])
    if "recoveries" in decided and decided["recoveries"] is None:
        header = table.headers["recoveries"]
        table.messages.note(
            f"{table.path}: {header} could be daily or cumulative, and was not read"
        )
    if rising := [table.headers[name] for name, found in decided.items() if found == "cumulative"]:
        counting.note_running_totals(table, rising)
    return {name: roles[found] for name, found in decided.items() if found}
