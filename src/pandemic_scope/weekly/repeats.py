"""Settle the rows that give one place and day more than once."""

import re
from collections.abc import Sequence

import pandas as pd

from pandemic_scope.data.days import in_words
from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError
from pandemic_scope.weekly.rows import KEY, Rows

_LARGEST = 1e9


def one_row_each(rows: pd.DataFrame, parts: Sequence[Rows], messages: Messages) -> pd.DataFrame:
    """With repeats dropped and provinces summed. Two values for one day are refused."""

    def where(row: pd.Series) -> str:
        return f"{parts[row['file']].table.path}, line {row['line']}"

    if (too_large := rows["value"].abs() > _LARGEST).any():
        raise UserError(
            f"{where(rows[too_large].iloc[0])}: a value is over {_LARGEST:,.0f}: give larger units"
        )
    key = [name if name != "day" else "row" for name in KEY]
    if rows.duplicated(key).any():
        rows = rows.sort_values("value", kind="stable", key=pd.isna)
        rows = rows[
            ~rows.duplicated([*key, "value"]) & ~(rows.duplicated(key) & rows["value"].isna())
        ]
        if (is_clash := rows.duplicated(key)).any():
            row = rows[is_clash].iloc[0]
            first = rows[(rows["row"] == row["row"]) & (rows["place"] == row["place"])].iloc[0]
            raise UserError(
                f"{where(row)}: {in_words(row['day'])} appears twice for {row['place']}, with"
                f" different values{_advice(first, row, parts)}"
            )
        messages.note("rows that repeat others were read once")
    if (rows["part"] != "").any():
        messages.note("the provinces of each country were summed")
        groups = rows.groupby(["place", "row", "as_of"], dropna=False)
        summed = groups.agg(name=("name", "first")).assign(value=groups["value"].sum(skipna=False))
        return summed.reset_index()
    return rows


def _advice(first: pd.Series, second: pd.Series, parts: Sequence[Rows]) -> str:
    """The two rows may be of different groups, such as ages."""
    table = parts[second["file"]].table
    if first["file"] == second["file"]:
        one, other = table.cells.loc[first["line"]], table.cells.loc[second["line"]]
        for name in table.cells.columns[one != other]:
            if not re.fullmatch(r"[-+\d.,eE ]*", one[name]) or "age" in name:
                header = table.headers[name]
                return (
                    f". The rows differ in {header}: keep one group with --where"
                    f" '{header}={one[name]}', or give it to --column as the location or target"
                )
    return ""
