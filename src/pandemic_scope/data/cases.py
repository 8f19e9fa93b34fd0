"""Case files of any layout, as counts for each of their regions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from pandemic_scope.data.case_files.headers import GROUPS, PARTS, SERIES
from pandemic_scope.data.case_files.picked import SeriesRows
from pandemic_scope.data.case_files.places import Hierarchy, Place
from pandemic_scope.data.case_files.populations import Populations
from pandemic_scope.data.case_files.regions import region_counts
from pandemic_scope.data.case_files.repeats import RepeatCheck
from pandemic_scope.data.case_files.rows import Rows
from pandemic_scope.data.case_files.tables import read_case_rows
from pandemic_scope.data.country_names import country_code, name_key
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.gazetteer import certain_countries
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.reading import Reading
from pandemic_scope.data.sources import Source, name_of
from pandemic_scope.data.totals import is_total_name
from pandemic_scope.errors import UserError, suggestion

WORLD = "World"


class CaseFiles:
    """Each region must have the ``needed`` series. With none named, any one will do."""

    def __init__(
        self,
        sources: Sequence[Source],
        hints: Hints | None = None,
        needed: Sequence[str] = ("cases", "deaths"),
    ) -> None:
        hints = hints or Hints()
        self.files = " and ".join(str(name_of(source)) for source in sources)
        self.messages = Messages()
        tables = read_case_rows(sources, needed, hints, self.messages)
        self.series = [name for name in SERIES if any(rows.series == name for rows in tables)]
        self.require(needed)
        self._needed = needed

        leaves, self._rows = _joined(tables, self.series)
        self.places = Hierarchy(leaves)
        main = self._rows[self.series[0]]
        if not main.tables[0].is_of_patients:
            self.places.mark_totals(main.by_place, main.has_leaf, self.messages)
        self._refuse_unnamed(tables)
        self._populations = Populations(self.places, main.tables[0].places.level)
        self._refuse_repeats = RepeatCheck(hints, self.places.names.tolist())

    def require(self, needed: Sequence[str]) -> None:
        for series in needed:
            if series not in self.series:
                advice = "add the file that has them"
                raise UserError(f"there are no {series} in {self.files}: {advice}")

    @cached_property
    def origins(self) -> dict[str, str]:
        """Where each series was read from, in words."""
        return {name: rows.tables[0].origin for name, rows in self._rows.items()}

    @cached_property
    def codes(self) -> dict[str, str | None]:
        """Each region's three-letter code if it is a country, or else any code of its own."""
        codes = {}
        for name, written in self._populations.written_codes.items():
            is_own = country_code(written) is None and name_key(written) not in ("", "n/a")
            own = written.upper() if is_own else None
            codes[name] = self._populations.countries.get(name, own)
        return codes

    @cached_property
    def regions(self) -> list[str]:
        """The regions, without those that are sums of others or have no count at all."""
        has_count = np.any([rows.has_leaf for rows in self._rows.values()], axis=0)
        tops = {name: own for name, own in self.places.tops.items() if has_count[own].any()}
        parts = [name for name, own in tops.items() if not self.places.is_total(own[0], 0)]
        return parts or list(tops)

    def reading(self) -> Reading:
        """What was understood of the files as a whole."""
        main = self._rows[self.series[0]]
        zero_days = [rows.zero_days for rows in main.tables if rows.zero_days is not None]
        numbers = np.unique(np.concatenate([main.days, *zero_days]))
        days = pd.Index(numbers.astype("datetime64[D]") if main.tables[0].has_dates else numbers)
        totals = self.places.totals(self._everywhere())
        return Reading(self.files, self.origins, days, self.regions, totals, self.messages)

    def select(self, wanted: str | None) -> Counts:
        """A region by name, alias or code; a part of one; ``World``; or the only region."""
        return self.counts_of(self._find(wanted))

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
        if refused:
            return found, [f"{len(refused)} region(s) were left out. The first: {refused[0]}"]
        return found, []

    def counts(self, region: str) -> Counts:
        return self.counts_of(Place(region, 0, self.places.tops[region]))

    def parts_of(self, wanted: str | None) -> list[Counts]:
        """The provinces or counties of a region that can be read, without their totals."""
        found = []
        for part in self.places.split(self._find(wanted)):
            with suppress(UserError):
                found.append(self.counts_of(part))
        return found

    def counts_of(self, place: Place) -> Counts:
        rows = {}
        for series, own in self._rows.items():
            leaves = self.places.parts(place.leaves[own.has_leaf[place.leaves]], place.depth)
            if len(leaves):
                rows[series] = own.pick(leaves)
                self._refuse_repeats(rows[series])
        for series in self._needed or ([] if rows else self.series[:1]):
            if series not in rows:
                raise UserError(f"there are no {series} for {place.name} in {self.files}")

        if list(self.places.tops) == [""] and place.depth == 0:
            code = certain_countries([place.name]).get(place.name)
        else:
            code = self.codes[place.name] if place.depth == 0 else self._populations.code(place)
        population = self._populations.of(place, code)
        summed = len(next(iter(rows.values())).leaves)
        origins = {series: self.origins[series] for series in rows}
        details = [f"The counts are summed over {summed:,} places or groups."] if summed > 1 else []
        totals = self.places.totals(place)
        read = Reading(self.files, origins, pd.Index([]), [], totals, self.messages, details)
        counts = replace(
            region_counts(place.name, rows),
            code=code,
            population=population.people,
            population_origin=population.origin,
            population_warning=population.warning,
            messages=self.messages,
            read=read,
        )
        return counts.checked()

    def _everywhere(self) -> Place:
        return Place(WORLD, -1, np.arange(len(self.places.leaves)))

    def _find(self, wanted: str | None) -> Place:
        tops, everywhere = self.places.tops, self._everywhere()
        whole = self.places.whole(everywhere.leaves, 0)
        if wanted is None:
            if len(self.regions) > 1:
                raise UserError(
                    f"there are {len(self.regions)} regions in {self.files}: choose one with "
                    f"--region, such as {', '.join(self.regions[:3])}, or {whole or WORLD} for"
                    " their sum"
                )
            return Place(self.regions[0], 0, tops[self.regions[0]])
        wanted = str(wanted)
        if list(tops) == [""]:
            return self.places.find_part(wanted, self.files) or Place(wanted, 0, tops[""])
        if name := self._top_by_name(wanted):
            return Place(name, 0, tops[name])
        if name_key(wanted) == name_key(WORLD):
            if len(tops) == 1 or whole:
                name = whole or self.regions[0]
                return Place(name, 0, tops[name])
            return everywhere
        if name := self._top_by_code(wanted):
            return Place(name, 0, tops[name])
        if part := self.places.find_part(wanted, self.files):
            return part
        if is_total_name(wanted):
            return self._find(WORLD)
        names = pd.unique(self.places.names[:, : len(self.places.levels)].T.ravel())
        raise UserError(
            f"there is no region {wanted!r} in {self.files}.{suggestion(wanted, names)}"
        )

    def _top_by_name(self, wanted: str) -> str | None:
        return next((name for name in self.places.tops if name_key(name) == name_key(wanted)), None)

    def _top_by_code(self, wanted: str) -> str | None:
        code, written = country_code(wanted), self._populations.written_codes
        matches = [name for name, own in self._populations.countries.items() if own == code]
        if not matches and name_key(wanted) not in ("", "n/a"):
            matches = [name for name, own in written.items() if own.upper() == wanted.upper()]
        if not matches and code and self._populations.level == "any":
            matches = [name for name in written if len(name) > 3 and country_code(name) == code]
        if len(matches) > 1:
            options = " or ".join(map(repr, matches[:5]))
            raise UserError(f"{wanted!r} could be {options} in {self.files}")
        return matches[0] if matches else None

    def _refuse_unnamed(self, tables: Sequence[Rows]) -> None:
        """Rows with no region beside others are a total, or else a mistake such as merged cells."""
        if "" not in self.places.tops or self.places.is_total(self.places.tops[""][0], 0):
            return
        for rows in tables:
            is_blank = (rows.places.frame["top"] == "").to_numpy()
            if is_blank.any() and not is_blank.all():
                raise UserError(
                    f"{rows.file}, line {rows.places.lines[is_blank].min()}, column"
                    f" {rows.places.header}: an empty cell must name a region"
                )


class ReadCounts(CaseFiles):
    """One region that is already read, for a function that takes any number of them."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self.files = counts.reading().files
        self.messages = counts.messages
        self.series = list(counts.total)
        self.origins = dict(counts.reading().columns)
        self.codes = {counts.region: counts.code}
        self.regions = [counts.region]

    def reading(self) -> Reading:
        return self._counts.reading()

    def select(self, wanted: str | None) -> Counts:
        own = self._counts
        is_same = name_key(wanted or own.region) == name_key(own.region)
        if not (is_same or (own.code and country_code(wanted or "") == own.code)):
            raise UserError(f"these counts are of {own.region or 'one place'}, not of {wanted}")
        return own

    def counts(self, region: str) -> Counts:
        return self.select(region)


def flaws_in_brief(everyone: Sequence[Counts]) -> list[str]:
    flawed = [counts for counts in everyone if counts.flaws]
    if len(flawed) < 2:
        return [warning for counts in flawed for warning in counts.flaw_warnings()]
    example = flawed[0].flaw_warnings()[0]
    return [f"{len(flawed)} regions have gaps, falling totals or other flaws, such as {example}"]


def _joined(
    tables: Sequence[Rows], series: Sequence[str]
) -> tuple[pd.DataFrame, dict[str, SeriesRows]]:
    """The leaves of all the tables, and each series' rows with the way to them from a leaf."""
    tables = sorted(tables, key=lambda rows: series.index(rows.series))
    every = pd.concat([rows.places.frame for rows in tables], keys=range(len(tables)))
    keys = [name for name in ["top", *PARTS, *GROUPS] if name in every]
    every[keys] = every[keys].fillna("")
    by_leaf = every.groupby(keys, sort=False)
    leaves = by_leaf[["code", "population"]].first().reset_index()
    leaf_of = by_leaf.ngroup()
    found: dict[str, tuple[list[Rows], list[np.ndarray]]] = {name: ([], []) for name in series}
    for number, rows in enumerate(tables):
        positions = np.full(len(leaves), -1)
        positions[leaf_of[number].to_numpy()] = np.arange(len(rows.places.frame))
        positions[~rows.has_count[positions]] = -1
        found[rows.series][0].append(rows)
        found[rows.series][1].append(positions)
    return leaves, {name: SeriesRows(*own) for name, own in found.items()}
