"""Case counts from Python, and how the API's other functions take them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import mode
from typing import TypeAlias, Unpack

import pandas as pd

from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.cases import CaseFiles, ReadCounts, flaws_in_brief
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.hints import Hints, ReadOptions
from pandemic_scope.data.inspection import Inspection, TableKind
from pandemic_scope.data.periods import Period
from pandemic_scope.data.report import case_inspection, inspection_report
from pandemic_scope.data.sources import Source, Sources, sources_of
from pandemic_scope.errors import UserError

__all__ = ["Cases", "read_cases"]


@dataclass(frozen=True, repr=False)
class Cases(Findings):
    """Case counts as they were understood: of the ``region`` asked for, or else of every region."""

    files: CaseFiles
    region: str | None = None

    @cached_property
    def counts(self) -> Counts:
        """Of one region. It is an error if the table has several and none was chosen."""
        return self.files.select(self.region)

    @property
    def new(self) -> pd.DataFrame:
        """One region's new counts, a row for each report: of a day, or of a week or more."""
        return self.counts.by_report.loc[self._reports]

    @property
    def total(self) -> pd.DataFrame:
        """One region's running totals, a row for each report."""
        return self.counts.total.loc[self._reports]

    @property
    def _reports(self) -> pd.Index:
        total = self.counts.total
        return total.index if self.period == "daily" else total.dropna(how="all").index

    @property
    def period(self) -> Period:
        """``daily``, ``weekly``, ``monthly`` or ``irregular``: that of most of the regions."""
        return mode(counts.period for counts in self.by_region)

    @property
    def population(self) -> float | None:
        return self.counts.population

    @property
    def regions(self) -> list[str]:
        return [counts.region for counts in self.by_region]

    @property
    def by_region(self) -> list[Counts]:
        return self._read[0]

    @property
    def frame(self) -> pd.DataFrame:
        """A row for each region and day with a count. The reader takes it back as it is."""
        return pd.concat([counts.as_table() for counts in self.by_region], ignore_index=True)

    @property
    def warnings(self) -> list[str]:
        everyone, refused = self._read
        if len(everyone) == 1:
            return [*everyone[0].warnings(), *refused]
        return [*self.files.messages.warnings, *refused, *flaws_in_brief(everyone)]

    @property
    def notes(self) -> list[str]:
        return list(self.files.messages.notes)

    @cached_property
    def _read(self) -> tuple[list[Counts], list[str]]:
        return self.files.every_region() if self.region is None else ([self.counts], [])

    def report(self) -> Report:
        report = inspection_report({CASES.name: self._inspection()})
        report.files["counts.csv"] = self.frame
        return report

    def _inspection(self) -> Inspection:
        if len(self.by_region) > 1:
            return case_inspection(self.files.reading(), self.by_region, self.warnings)
        (counts,) = self.by_region
        return case_inspection(
            counts.reading(), [counts, *self.files.parts_of(self.region)], self.warnings
        )


def _inspect(sources: Sequence[Source], hints: Hints, region: str | None) -> Inspection:
    return Cases(CaseFiles(sources, hints, needed=()), region)._inspection()


CASES = TableKind("cases", _inspect)


# What a function that needs case counts takes: a source, or counts that were already read.
CaseSource: TypeAlias = Sources | Cases | Counts


def read_cases(source: Sources, region: str | None = None, **options: Unpack[ReadOptions]) -> Cases:
    """Read cases, deaths or both from a path, several paths or a DataFrame.

    ``options`` settle what a table leaves ambiguous, as the commands' flags do: ``counting``,
    ``columns``, ``date_order``, ``decimal``, ``encoding``, ``sheet`` and ``where``.
    """
    cases = Cases(CaseFiles(sources_of(source), Hints(**options), needed=()), region)
    if region is not None:
        cases.files.select(region)  # so that a wrong name is refused here, and not on first use
    return cases


def case_files(
    source: CaseSource, needed: Sequence[str] = (), **options: Unpack[ReadOptions]
) -> CaseFiles:
    """Every region of a source, which must have the ``needed`` series."""
    if not isinstance(source, Cases | Counts):
        return CaseFiles(sources_of(source), Hints(**options), needed)
    _refuse_options(options)
    if isinstance(source, Cases) and source.region is None:
        source.files.require(needed)
        return source.files
    files = ReadCounts(source.counts if isinstance(source, Cases) else source)
    files.require(needed)
    return files


def region_counts(
    source: CaseSource,
    region: str | None = None,
    needed: Sequence[str] = (),
    **options: Unpack[ReadOptions],
) -> Counts:
    """One region of a source, which must have the ``needed`` series."""
    if not isinstance(source, Cases | Counts):
        return case_files(source, needed, **options).select(region)
    _refuse_options(options)
    if isinstance(source, Cases):
        counts = source.counts if region is None else source.files.select(region)
    else:
        counts = ReadCounts(source).select(region)
    for series in needed:
        if series not in counts.total:
            raise UserError(f"there are no {series} in these counts")
    return counts


def _refuse_options(options: ReadOptions) -> None:
    if given := [name for name, value in options.items() if value]:
        raise UserError(f"the counts are already read: give {given[0]} to read_cases")
