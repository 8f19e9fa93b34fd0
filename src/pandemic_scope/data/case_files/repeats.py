"""Refuse two rows for one place and day, and say which column tells them apart."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pandemic_scope.data.case_files import headers
from pandemic_scope.data.case_files.picked import Picked
from pandemic_scope.data.case_files.rows import Rows, has_repeats
from pandemic_scope.data.days import in_words
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.table import Table, read_table
from pandemic_scope.errors import UserError


@dataclass
class RepeatCheck:
    hints: Hints
    names: Sequence[Sequence[str]]  # of each leaf
    _reread: dict[str, Table | None] = field(default_factory=dict)

    def __call__(self, rows: Picked) -> None:
        if not len(rows.day) or not has_repeats(rows.place, rows.day):
            return
        keys = pd.DataFrame({"place": rows.place, "day": rows.day})
        row = int(keys.duplicated().argmax())
        name = " ".join(filter(None, self.names[rows.leaves[rows.place[row]]]))
        day = in_words(rows.as_day(rows.day[row]))
        problem = f"{rows.cite(row, 'day')}: {day} appears twice"
        whose = f" for {name}" if name else ""
        advice = self._advice(rows, keys, row) if len(rows.tables) == 1 else ""
        raise UserError(f"{problem}{whose}{advice}")

    def _advice(self, rows: Picked, keys: pd.DataFrame, row: int) -> str:
        table = self._every_column(rows.tables[0])
        if table is None or not np.isin(rows.line, table.cells.index).all():
            return ""
        cells, most = table.cells.loc[rows.line], keys.value_counts().max()
        for column in cells:
            text = cells[column]
            is_count = any(column in forms for forms in headers.FORMS.values())
            if is_count or column in headers.VALUES or text.nunique() > 2 * most:
                continue
            if not keys.assign(text=text.to_numpy()).duplicated().any():
                header = table.headers[column]
                keep = shlex.quote(f"{header}={text.iloc[row]}")
                advice = f". The rows differ in {header}: keep one kind, as with --where {keep}"
                if "group" not in self.hints.columns and "group" not in table.cells:
                    advice += f", or add them up with --column {shlex.quote(f'group={header}')}"
                return advice
        return ""

    def _every_column(self, rows: Rows) -> Table | None:
        if rows.file not in self._reread:
            self._reread[rows.file] = None
            layout = replace(headers.WIDE if rows.day_headers else headers.DATED, optional=None)
            with suppress(UserError):
                table = read_table(rows.source, layout, hints=self.hints, compact=True)
                dated = table.dated_columns().index if rows.day_headers else []
                self._reread[rows.file] = replace(table, cells=table.cells.drop(columns=dated))
        return self._reread[rows.file]
