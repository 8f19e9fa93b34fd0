"""Tell daily counts from running totals, where a header does not."""

import pandas as pd

from pandemic_scope.data.hints import Counting
from pandemic_scope.data.table import Table, column_key
from pandemic_scope.errors import UserError

# A running total may fall on a few days, by correction. It takes weeks of rises to be sure of one.
_FEW_FALLS = 0.05
_WEEKS_OF_RISES = 28


def infer_counting(table: Table, rows: pd.DataFrame, values: pd.DataFrame) -> Counting:
    """Whether columns with no ``new_`` or ``total_`` in their header count by day or in total.

    ``rows`` has the ``day`` of each value and any ``region`` and ``part``.
    """
    if "daterep" in column_key(table.headers.get("date", "")).replace("_", ""):  # the ECDC's
        return "daily"
    rows = rows.sort_values("day", kind="stable")
    places = [rows.get(name, pd.Series("", rows.index)) for name in ("region", "part")]
    steps = values.loc[rows.index].groupby(places).diff()
    moves, bends = (steps.abs() > 0).sum(), (steps.groupby(places).diff() < 0).sum()
    falls = (steps < 0).sum()
    # Daily counts that only ever rise follow a smooth curve. A running total rises unevenly.
    is_uneven = ((moves >= _WEEKS_OF_RISES) & (bends >= 0.15 * moves)).any()
    if is_uneven and (falls <= _FEW_FALLS * moves + 1).all():
        names = " and ".join(values)
        advice = "if they are not, give --counts daily"
        table.messages.note(
            f"{table.path}: {names} keep rising, so they were read as running totals; {advice}"
        )
        return "cumulative"
    is_often = ((moves >= _WEEKS_OF_RISES) & (falls >= 0.25 * moves)).any()
    if (falls > 0).all() or (is_often and (falls[moves > 0] > 0).all()):
        return "daily"
    raise UserError(
        f"{table.path}: {' and '.join(values)} could be daily or cumulative; "
        "say which with --counts daily or --counts cumulative"
    )
