"""Case counts from Python, and how the API's other functions take them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias, Unpack

import pandas as pd

from pandemic_scope.core.reports.findings import Findings
from pandemic_scope.core.reports.report import Report
from pandemic_scope.data.cases import CaseFiles, flaws_in_brief
from pandemic_scope.data.counts import Counts
from pandemic_scope.data.hints import Hints, ReadOptions
from pandemic_scope.data.report import cases_report
from pandemic_scope.data.sources import Sources, sources_of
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
        """One region's new counts, by day."""
        return self.counts.new

    @property
    def total(self) -> pd.DataFrame:
        """One region's running totals, by day."""
        return self.counts.total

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
        return [*self.files.messages.warnings, *self._read[1], *flaws_in_brief(self.by_region)]

    @property
    def notes(self) -> list[str]:
        return list(self.files.messages.notes)

    @cached_property
    def _read(self) -> tuple[list[Counts], list[str]]:
        return self.files.every_region() if self.region is None else ([self.counts], [])

    def report(self) -> Report:
        return cases_report(self.files, self.by_region, self.warnings)


# What a function that needs case counts takes: a source, or counts that were already read.
CaseSource: TypeAlias = Sources | Cases | Counts


def read_cases(source: Sources, region: str | None = None, **options: Unpack[ReadOptions]) -> Cases:
    """Read cases, deaths or both from a path, several paths or a DataFrame.

    ``options`` settle what a table leaves ambiguous, as the commands' flags do: ``counting``,
    ``columns``, ``date_order``, ``decimal``, ``encoding`` and ``sheet``.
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
    counts = source.counts if isinstance(source, Cases) else source
    return CaseFiles([counts.as_table()], needed=needed)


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
    elif region in (None, source.region):
        counts = source
    else:
        raise UserError(f"these counts are of {source.region or 'one place'}, not of {region}")
    for series in needed:
        if series not in counts.total:
            raise UserError(f"there are no {series} in these counts")
    return counts


def _refuse_options(options: ReadOptions) -> None:
    if given := [name for name, value in options.items() if value]:
        raise UserError(f"the counts are already read: give {given[0]} to read_cases")
