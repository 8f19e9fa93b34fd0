"""Case files of any layout, as counts for each of their regions."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pandemic_scope.data.case_tables import read_case_rows
from pandemic_scope.data.country_names import country_code, find_place, known_countries, name_key
from pandemic_scope.data.counts import Counts, Flaw
from pandemic_scope.data.days import every_day, in_words
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.errors import UserError

WORLD = "World"
WORLD_POPULATION = 7.8e9  # in 2020
# Our World in Data lists sums of countries beside the countries, under codes of lines own.
_OWID_SUMS = r"OWID_(?!KOS|CYN)"
_SUMS = {
    "world",
    "global",
    "total",
    "africa",
    "asia",
    "europe",
    "northamerica",
    "southamerica",
    "oceania",
}


class CaseFiles:
    def __init__(
        self,
        sources: Sequence[Source],
        hints: Hints | None = None,
        needed: Sequence[str] = ("cases", "deaths"),
    ) -> None:
        self.messages = Messages()
        self._rows = read_case_rows(sources, needed, hints or Hints(), self.messages)
        self.series = list(self._rows)
        self._needed = needed or self.series[:1]
        self._lines = {name: rows.groupby("region").indices for name, rows in self._rows.items()}
        self._first = self._rows[self._needed[0]].drop_duplicates("region").set_index("region")
        self.files = " and ".join(str(name_of(source)) for source in sources)

    def require(self, needed: Sequence[str]) -> None:
        for series in needed:
            if series not in self.series:
                raise UserError(
                    f"there are no {series} in {self.files}: add the file that has them"
                )

    @property
    def origins(self) -> dict[str, str]:
        """Where each series was read from, in words."""
        return {name: lines["source"].iloc[0] for name, lines in self._rows.items()}

    @cached_property
    def codes(self) -> dict[str, str | None]:
        """Each region's three-letter code, if it is a country."""
        return {
            name: country_code(code) or country_code(name) or code.upper() or None
            for name, code in self._first["code"].items()
        }

    @cached_property
    def regions(self) -> list[str]:
        """The regions, without those that are sums of others."""
        is_sum = self._first["code"].str.match(_OWID_SUMS) | self._first.index.map(name_key).isin(
            _SUMS
        )
        return list(self._first.index[~is_sum if not is_sum.all() else is_sum])

    def select(self, wanted: str | None) -> Counts:
        """A region by name, alias or code; a province; ``World``; or the only region there is."""
        if wanted is None:
            if len(self.codes) > 1:
                examples = ", ".join(self.regions[:3])
                raise UserError(
                    f"there are {len(self.codes)} regions in {self.files}: choose one with "
                    f"--region, such as {examples}, or {WORLD} for their sum"
                )
            return self.counts(self.regions[0])
        if list(self.codes) == [""]:
            return self._counts(wanted, country_code(wanted), self._rows)
        if name_key(wanted) == name_key(WORLD) and name_key(WORLD) not in map(name_key, self.codes):
            rows = {
                name: lines[lines["region"].isin(self.regions)]
                for name, lines in self._rows.items()
            }
            return self._counts(WORLD, None, rows)
        try:
            return self.counts(find_place(wanted, self.codes, self.files))
        except UserError:
            parts = self._rows[self._needed[0]]["part"].unique()
            if not (
                found := [part for part in parts if part and name_key(part) == name_key(wanted)]
            ):
                raise
        rows = {name: lines[lines["part"] == found[0]] for name, lines in self._rows.items()}
        return self._counts(found[0], country_code(found[0]), rows)

    def every_region(self) -> tuple[list[Counts], list[str]]:
        """Each region that can be read, and a warning for those that cannot."""
        found, refused = [], []
        for region in self.regions:
            try:
                found.append(self.counts(region))
            except UserError as error:
                refused.append(error)
        if not found:
            raise refused[0]
        return found, [
            f"{len(refused)} region(s) were left out. The first: {e}" for e in refused[:1]
        ]

    def counts(self, region: str) -> Counts:
        rows = {
            name: lines.iloc[self._lines[name].get(region, [])]
            for name, lines in self._rows.items()
        }
        return self._counts(region, self.codes[region], rows)

    def _counts(self, region: str, code: str | None, rows: dict[str, pd.DataFrame]) -> Counts:
        for series in self._needed:
            if rows[series].empty:
                raise UserError(f"there are no {series} for {region} in {self.files}")
        rows = {name: lines for name, lines in rows.items() if not lines.empty}
        first, last = (
            pick(
                pick(lines["day"].iloc[[lines["day"].argmin(), lines["day"].argmax()]])
                for lines in rows.values()
            )
            for pick in (min, max)
        )
        days = every_day(first, last)
        new, total, flaws = {}, {}, []
        for series, lines in rows.items():
            new[series], total[series], found = _summed(lines, days)
            flaws += found
        population = _population(region, code, rows[self._needed[0]])
        frames = (pd.DataFrame(new, days), pd.DataFrame(total, days))
        return Counts(region, code, population, *frames, tuple(flaws), self.messages)


def flaws_in_brief(everyone: Sequence[Counts]) -> list[str]:
    flawed = [counts for counts in everyone if counts.flaws]
    if len(flawed) < 2:
        return [warning for counts in flawed for warning in counts.flaw_warnings()]
    return [
        f"{len(flawed)} regions have gaps or falling totals, such as {flawed[0].flaw_warnings()[0]}"
    ]


def _population(region: str, code: str | None, rows: pd.DataFrame) -> float | None:
    own = rows.drop_duplicates(["region", "part"], keep="last")["population"]
    if own.notna().all() and own.sum() > 0:
        return float(own.sum())
    if name_key(region) == name_key(WORLD):
        return WORLD_POPULATION
    known = known_countries()["population"].get(code)
    return None if known is None else float(known)


def _cell(row: Any, column: str) -> str:
    return f"{row['file']}, line {row['line']}, column {column}"


def _summed(rows: pd.DataFrame, days: pd.Index) -> tuple[pd.Series, pd.Series, list[Flaw]]:
    """One series' daily counts and running totals, summed over provinces or regions."""
    place = rows.groupby(["region", "part"]).ngroup().to_numpy()
    position = days.get_indexer(rows["day"])
    repeated = pd.Series(place * len(days) + position).duplicated().to_numpy()
    if repeated.any():
        row = rows[repeated].iloc[0]
        whose = f" for {row['region']} {row['part']}".rstrip() if row["region"] else ""
        raise UserError(
            f"{_cell(row, row['day_column'])}: {in_words(row['day'])} appears twice{whose}"
        )

    def grid(column: str) -> pd.DataFrame:
        values = np.full((len(days), place.max() + 1), np.nan)
        values[position, place] = rows[column]
        return pd.DataFrame(values, days)

    new, total = grid("new"), grid("total")
    # Publishers leave the totals blank until the first case or death.
    is_before = ~(new.notna() | total.notna()).cummax()
    blanks = []
    if rows["total"].notna().any():
        if rows["new"].isna().all():  # nothing else vouches for those zeros
            is_blank = is_before.to_numpy()[position, place]
            blanks = [
                Flaw(row["day"], "blank", _cell(row, row["column"]))
                for _, row in rows[is_blank].iterrows()
            ]
        total = total.mask(total.isna().cummin() & (is_before | (new == 0)), 0.0)
        new = new.fillna(total - total.shift(fill_value=0.0))
    else:
        if new.shape[1] > 1:
            new = new.mask(is_before, 0.0)
        total = new.cumsum()
    is_unknown = new.isna() & total.isna()
    if new.shape[1] == 1:
        new, total, flaws = new[0], total[0], []
    else:
        is_gap = is_unknown.all(axis=1)
        flaws = [
            Flaw(day, "partial", in_words(day)) for day in days[is_unknown.any(axis=1) & ~is_gap]
        ]
        total = total.ffill().sum(axis=1).mask(is_gap)
        new = (
            new.sum(axis=1, min_count=1)
            if rows["total"].isna().all()
            else total - total.shift(fill_value=0.0)
        )
    return new, total, [*blanks, *flaws, *_flaws(rows, position, new, total)]


def _flaws(
    rows: pd.DataFrame, position: np.ndarray, new: pd.Series, total: pd.Series
) -> Iterator[Flaw]:
    def row_from(index: Any) -> Any:
        later = np.where(position >= index, position, len(new))
        return rows.iloc[int(later.argmin() if later.min() < len(new) else position.argmax())]

    for index in np.flatnonzero(new.isna() & total.isna()):
        day, row = new.index[index], row_from(index)
        if row["day"] == day:
            message = f"{_cell(row, row['column'])}: an empty cell, on {in_words(day)}"
        elif row["day"] > day:
            message = f"{_cell(row, row['day_column'])}: {in_words(row['day'])} follows a gap"
        else:
            message = f"{row['file']} ends before {in_words(day)}"
        yield Flaw(day, "gap", message)
    falls = total < total.ffill().shift()
    for index in np.flatnonzero(falls | (new < 0)):
        day, row = new.index[index], row_from(index)
        if falls.iloc[index] and rows["total"].notna().any():
            problem = f"'{total.iloc[index]:.12g}' is below the day before, in a running total"
        else:
            problem = f"'{new.iloc[index]:.12g}' must be a count of 0 or more"
        yield Flaw(day, "fall", f"{_cell(row, row['column'])}, {in_words(day)}: {problem}")
