"""The rows of the places that make up a region, gathered from every table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from pandemic_scope.data.case_files.rows import Rows
from pandemic_scope.data.days import Day

# Totals are judged on the newest days that make up this many values.
_VALUES_JUDGED = 2_000_000
_FEWEST_DAYS_JUDGED = 30


@dataclass(frozen=True)
class Picked:
    """Each array has an entry for each row, in order of place."""

    tables: Sequence[Rows]
    leaves: np.ndarray
    table: np.ndarray  # positions in ``tables``
    place: np.ndarray  # positions in ``leaves``
    day: np.ndarray
    line: np.ndarray
    new: np.ndarray
    total: np.ndarray

    @cached_property
    def zero_days(self) -> np.ndarray | None:
        days = [rows.zero_days for rows in self.tables if rows.zero_days is not None]
        return np.unique(np.concatenate(days)) if days else None

    @cached_property
    def days(self) -> np.ndarray:
        """Those that have a row, or need none."""
        own = np.sort(pd.unique(self.day))
        return own if self.zero_days is None else np.union1d(own, self.zero_days)

    @cached_property
    def reported_days(self) -> np.ndarray:
        if self.zero_days is not None:
            return self.days
        return np.sort(pd.unique(self.day[~(np.isnan(self.new) & np.isnan(self.total))]))

    def only(self, is_kept: np.ndarray) -> Self:
        names = ("table", "place", "day", "line", "new", "total")
        return replace(self, **{name: getattr(self, name)[is_kept] for name in names})

    def as_day(self, number: int) -> Day:
        is_date = self.tables[0].has_dates
        return (
            pd.Timestamp(np.datetime64(int(number), "D")).as_unit("s") if is_date else int(number)
        )

    def row_from(self, day: int) -> int:
        """The first row on this day or after it, or else the last."""
        order, days = self._by_day
        return int(order[min(np.searchsorted(days, days.dtype.type(day)), len(order) - 1)])

    @cached_property
    def _by_day(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.day, kind="stable")
        return order, self.day[order]

    def cite(self, row: int, role: str = "") -> str:
        """Where a row's count is or, with the ``role`` "day", its date."""
        rows = self.tables[self.table[row]]
        header = rows.day_headers.get(int(self.day[row])) or rows.headers.get(role)
        header = header or rows.headers.get("total") or rows.headers.get("new")
        return f"{rows.file}, line {self.line[row]}" + (f", column {header}" if header else "")


@dataclass(frozen=True)
class SeriesRows:
    """One series' tables. For each, the position among its own places of every leaf, or -1."""

    tables: Sequence[Rows]
    positions: Sequence[np.ndarray]

    @cached_property
    def has_leaf(self) -> np.ndarray:
        return np.max(self.positions, axis=0) >= 0

    def _slices(self, leaf: int) -> list[tuple[int, slice]]:
        return [
            (number, rows.of_place(positions[leaf]))
            for number, (rows, positions) in enumerate(
                zip(self.tables, self.positions, strict=True)
            )
            if positions[leaf] >= 0
        ]

    def pick(self, leaves: np.ndarray) -> Picked:
        pieces = [
            (place, *piece) for place, leaf in enumerate(leaves) for piece in self._slices(leaf)
        ]
        lengths = [own.stop - own.start for _, _, own in pieces]
        used = sorted({number for _, number, _ in pieces})

        def gathered(name: str) -> np.ndarray:
            arrays = [getattr(rows, name) for rows in self.tables]
            if all(arrays[number] is None for number in used):
                return np.broadcast_to(np.nan, sum(lengths))
            return np.concatenate(
                [
                    np.full(length, np.nan) if arrays[number] is None else arrays[number][own]
                    for (_, number, own), length in zip(pieces, lengths, strict=True)
                ]
            )

        table = np.array([used.index(number) for _, number, _ in pieces], np.int16).repeat(lengths)
        place = np.array([place for place, _, _ in pieces], np.int32).repeat(lengths)
        counts = map(gathered, ("day", "line", "new", "total"))
        return Picked([self.tables[number] for number in used], leaves, table, place, *counts)

    @cached_property
    def days(self) -> np.ndarray:
        return np.unique(np.concatenate([pd.unique(rows.day) for rows in self.tables]))

    def by_place(self, leaves_by_name: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """The counts as written, on the newest days, summed over each name's leaves."""
        days = self.days[-max(_VALUES_JUDGED // len(leaves_by_name), _FEWEST_DAYS_JUDGED) :]
        grid = np.full((len(leaves_by_name), len(days)), np.nan)
        for sums, leaves in zip(grid, leaves_by_name.values(), strict=True):
            for leaf in leaves:
                for number, own in self._slices(leaf):
                    day, values = self.tables[number].day[own], self.tables[number].values[own]
                    is_kept = (day >= days[0]) & ~np.isnan(values)
                    at = np.searchsorted(days, day[is_kept])
                    sums[at] = np.nan_to_num(sums[at]) + values[is_kept]
        return pd.DataFrame(grid.T, columns=list(leaves_by_name))
