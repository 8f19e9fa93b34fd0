"""One region's counts, day by day, with everything that is wrong with them."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import pandas as pd

from pandemic_scope.data import consistency
from pandemic_scope.data.country_names import every_country, known_countries
from pandemic_scope.data.days import Day, after, in_words, parse_day
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.periods import Period, period_of
from pandemic_scope.data.reading import Reading
from pandemic_scope.errors import UserError

# The last two kinds are each a sentence. A flaw of the "end" is found again after --until.
FlawKind = Literal["gap", "missing", "blank", "fall", "partial", "other", "end"]
_KINDS = {
    "gap": "{n} day(s) have no count",
    "missing": "the reports have {n} gap(s)",
    "blank": "{n} blank day(s) before the first count were read as 0",
    "fall": "a running total falls on {n} day(s)",
    "partial": "on {n} day(s) some of the summed places have no count, and keep their last total",
}


@dataclass(frozen=True)
class Flaw:
    day: Day
    kind: FlawKind
    message: str
    series: str = ""


@dataclass(frozen=True)
class Counts:
    """The frames have a row for every day, and a column for each series that the files hold.

    ``total`` is NaN between reports, and ``new`` wherever a single day's count is not known: for
    weekly counts, everywhere. ``intervals`` serves every period. A falling total is left as it is.
    """

    region: str
    code: str | None
    population: float | None
    new: pd.DataFrame
    total: pd.DataFrame
    flaws: tuple[Flaw, ...] = ()
    messages: Messages = field(default_factory=Messages)  # about the files as a whole
    period: Period = "daily"
    # Unless all are daily: new counts over several days, on the last of them, and over how many.
    sums: pd.DataFrame | None = None
    covered: pd.DataFrame | None = None
    population_origin: str = ""
    population_warning: str = ""
    read: Reading | None = None

    @property
    def days(self) -> pd.Index:
        return self.total.index

    @property
    def report_days(self) -> pd.Index:
        return self.days[self.total.iloc[:, 0].notna() | self.by_report.iloc[:, 0].notna()]

    @property
    def by_report(self) -> pd.DataFrame:
        """New counts over a day or over longer, each on its last day."""
        return self.new if self.sums is None else self.new.fillna(self.sums)

    def intervals(self, series: str) -> pd.DataFrame:
        """Each new ``count`` that is known, over the ``days`` from ``start`` to ``end`` inclusive.

        The first may start before the counts do. After a gap in daily totals, one spans the gap.
        """
        count = self.by_report[series]
        days = (
            pd.Series(1.0, self.days)
            if self.covered is None
            else self.covered[series].reindex(self.days)
        )
        total = self.total[series].reset_index(drop=True).dropna()
        is_bridged = count.isna().to_numpy()[total.index] & (total.index > total.index.min())
        at = total.index[is_bridged]
        count, days = count.copy(), days.copy()
        count.iloc[at] = total.diff()[at].to_numpy()
        days.iloc[at] = total.index.to_series().diff()[at].to_numpy()
        known = pd.DataFrame({"days": days, "count": count}).dropna().astype({"days": int})
        back = known["days"].to_numpy() - 1
        is_dated = isinstance(self.days, pd.DatetimeIndex)
        starts = known.index - (pd.to_timedelta(back, unit="D") if is_dated else back)
        known = known.rename_axis("end").reset_index()
        return known.assign(start=starts)[["start", "end", "days", "count"]]

    def as_table(self) -> pd.DataFrame:
        """A plain table, with a row for each day that has a count."""
        table = self.by_report.add_prefix("new_").join(self.total.add_prefix("total_"))
        table = table.dropna(how="all").reset_index()
        table.insert(0, "region", self.region)
        return table.assign(population=self.population) if self.population else table

    def reading(self) -> Reading:
        """What was understood of this region, for ``reading.open_with``."""
        read = self.read or Reading("the counts", dict.fromkeys(self.total, "memory"), self.days)
        details = list(read.details)
        if self.period in ("weekly", "monthly"):
            unit = self.period.removesuffix("ly")
            details.append(f"Each count is dated on the last day of its {unit}.")
        if self.period == "irregular":
            details.append("Each new count is of the days since the report before it.")
        if self.population and self.population_origin:
            details.append(f"The population is {self.population:,.0f} ({self.population_origin}).")
        return replace(read, days=self.report_days, places=[self.region], details=details)

    def _between(self, first: Day | None, last: Day | None, flaws: list[Flaw]) -> Self:
        days = slice(first, last)
        return replace(
            self,
            new=self.new.loc[days],
            total=self.total.loc[days],
            sums=None if self.sums is None else self.sums.loc[days],
            covered=None if self.covered is None else self.covered.loc[days],
            flaws=tuple(flaws),
        )

    def until(self, last: Day) -> Self:
        known = self._between(None, last, [flaw for flaw in self.flaws if flaw.day <= last])
        if self.period == "irregular" and len(known.report_days) > 2:  # it may have been daily
            return replace(known, period=period_of(known.report_days))
        return known

    def located(self, country: str | None = None, population: float | None = None) -> Self:
        """With the country or the population that the user gave."""
        if population is not None and not 1 <= population <= 1e12:
            raise UserError(f"--population must be from 1 to 1e12, not {population:g}")
        counts = self
        if country:
            code = every_country().code(country)
            name, people = known_countries().loc[code, ["name", "population"]]
            counts = replace(counts, region=self.region or name, code=code)
            if not self.population:
                counts = replace(counts, population=people, population_origin="GeoNames'")
        if population is None:
            return counts
        return replace(
            counts, population=population, population_origin="as given", population_warning=""
        )

    def starts_by(self, until: str | None) -> bool:
        return until is None or self.days[0] <= parse_day(until, self.days, "--until")

    def until_flag(self, text: str | int | None) -> Self:
        if text is None:
            return self
        last = parse_day(text, self.days, "--until")
        if last < self.days[0]:
            raise UserError(
                f"--until {text} is before the counts start, on {in_words(self.days[0])}"
            )
        return self if last >= self.days[-1] else self.until(last).checked()

    def checked(self) -> Self:
        """Without last rows that collapse, and with a warning for an end that looks wrong.

        A forecast starts from the last total, so no other fault does as much harm.
        """
        counts = self
        for series in self.total:
            total = counts.total[series]
            collapsed = consistency.collapsed_rows(total)
            if len(collapsed):
                counts = counts._without_end(series, collapsed[0])
        if counts.period != "daily" and len(counts.report_days):
            counts = counts.until(counts.total.last_valid_index() or counts.days[-1])
        main, found = counts.total.columns[0], []
        if counts.period != "irregular" and consistency.is_last_too_low(counts.by_report[main]):
            new = counts.by_report[main].dropna()
            found.append(
                f"the last count of {main}, {new.iloc[-1]:,.0f} on {in_words(new.index[-1])}, is"
                " far below those before it. If it is incomplete, leave it out with --until"
            )
        if {"cases", "deaths"} <= set(counts.total):
            cases, deaths = counts.total["cases"].max(), counts.total["deaths"].max()
            if deaths > cases:
                found.append(f"there are more deaths ({deaths:,.0f}) than cases ({cases:,.0f})")
        flaws = [Flaw(counts.days[-1], "end", message) for message in found]
        return replace(counts, flaws=(*counts.flaws, *flaws)) if flaws else counts

    def _without_end(self, series: str, first: Day) -> Self:
        total = self.total[series].dropna()
        last = total.index[total.index < first][-1]
        message = (
            f"the total of {series} drops from {total[last]:,.0f} to {total[first]:,.0f} on"
            f" {in_words(first)}, so it was read only up to {in_words(last)}"
        )
        flaw = Flaw(last, "end", message, series)
        if series == self.total.columns[0]:
            known = self.until(last)
            return replace(known, flaws=(*known.flaws, flaw))

        def blanked(frame: pd.DataFrame) -> pd.DataFrame:
            return frame.assign(**{series: frame[series].where(self.days <= last)})

        flaws = [own for own in self.flaws if own.series != series or own.day <= last]
        return replace(
            self,
            new=blanked(self.new),
            total=blanked(self.total),
            sums=None if self.sums is None else blanked(self.sums),
            flaws=(*flaws, flaw),
        )

    def from_first_case(self) -> Self:
        """From the first day with a case to the last with a count of them; else, of deaths."""
        series = "cases" if "cases" in self.total else "deaths"
        total = self.total[series]
        if not (total > 0).any():
            raise UserError(f"there is no {series[:-1]} in {self.region or 'these counts'}")
        first = (total > 0).idxmax()
        flaws = [flaw for flaw in self.flaws if flaw.day >= first or flaw.kind == "blank"]
        return self._between(first, total.last_valid_index(), flaws)

    def warnings(self) -> list[str]:
        """The reader's warnings about the files, then those about this region."""
        assumed = [f"{self.region}: {self.population_warning}"] if self.population_warning else []
        return [*self.messages.warnings, *assumed, *self.flaw_warnings()]

    def flaw_warnings(self) -> list[str]:
        """A sentence for each kind of flaw."""
        sentences = [flaw.message for flaw in self.flaws if flaw.kind not in _KINDS]
        for kind, wording in _KINDS.items():
            if flaws := [flaw for flaw in self.flaws if flaw.kind == kind]:
                n, first = len({flaw.day for flaw in flaws}), min(flaws, key=lambda flaw: flaw.day)
                sentences.append(f"{wording.format(n=n)}. The first: {first.message}")
        return [f"{self.region}: {sentence}" if self.region else sentence for sentence in sentences]

    def complete(self, days_from_first_death: int | None = None) -> pd.DataFrame:
        """The daily counts, for a use that cannot do with a gap or a fall in the days it reads."""
        has_died, last = self.total["deaths"] >= 1, self.days[-1]
        if days_from_first_death and has_died.any():
            last = after(has_died.idxmax(), days_from_first_death - 1)
        read = self.until(last)
        for flaw in read.flaws:
            if flaw.kind in ("gap", "fall"):
                raise UserError(flaw.message)
        is_unknown = read.new[["cases", "deaths"]].isna().any(axis=1)
        if is_unknown.any():
            why = f"these are {self.period}" if self.period != "daily" else "one is not known"
            day = in_words(is_unknown.idxmax())
            raise UserError(f"this needs each day's cases and deaths, and {why}: see {day}")
        return self.new.reset_index(drop=True)
