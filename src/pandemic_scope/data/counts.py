"""One region's counts, day by day, with everything that is wrong with them."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import pandas as pd

from pandemic_scope.data.country_names import every_country, known_countries
from pandemic_scope.data.days import Day, after, in_words, parse_day
from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError

_KINDS = {
    "gap": "{n} day(s) have no count",
    "blank": "{n} blank day(s) before the first count were read as 0",
    "fall": "a running total falls on {n} day(s)",
    "partial": "on {n} day(s) some of the summed places have no count, and keep their last total",
}


@dataclass(frozen=True)
class Flaw:
    day: Day
    kind: Literal["gap", "blank", "fall", "partial"]
    message: str


@dataclass(frozen=True)
class Counts:
    """Both frames have a row for every day, and a column for each series that the files hold.

    Nothing is mended: a count is NaN where it is not known, and ``new`` is negative where a running
    total falls.
    """

    region: str
    code: str | None
    population: float | None
    new: pd.DataFrame
    total: pd.DataFrame
    flaws: tuple[Flaw, ...] = ()
    messages: Messages = field(default_factory=Messages)  # about the files as a whole

    @property
    def days(self) -> pd.Index:
        return self.total.index

    def as_table(self) -> pd.DataFrame:
        """A plain table, with a row for each day that has a count."""
        table = self.new.add_prefix("new_").join(self.total.add_prefix("total_")).dropna(how="all")
        table = table.reset_index()
        table.insert(0, "region", self.region)
        return table.assign(population=self.population) if self.population else table

    def until(self, last: Day) -> Self:
        flaws = tuple(flaw for flaw in self.flaws if flaw.day <= last)
        return replace(self, new=self.new.loc[:last], total=self.total.loc[:last], flaws=flaws)

    def located(self, country: str | None = None, population: float | None = None) -> Self:
        """With the country or the population that the user gave."""
        if population is not None and not 1 <= population <= 1e12:
            raise UserError(f"--population must be from 1 to 1e12, not {population:g}")
        if not country:
            return replace(self, population=population or self.population)
        code = every_country().code(country)
        name, people = known_countries().loc[code, ["name", "population"]]
        return replace(
            self,
            region=self.region or name,
            code=code,
            population=population or self.population or people,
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
        return self.until(last)

    def from_first_case(self) -> Self:
        """From the first day with a case, to the last with a count of them."""
        cases = self.total["cases"]
        if not (cases > 0).any():
            raise UserError(f"there is no case in {self.region or 'these counts'}")
        days = slice((cases > 0).idxmax(), cases.last_valid_index())
        flaws = tuple(flaw for flaw in self.flaws if flaw.day >= days.start or flaw.kind == "blank")
        return replace(self, new=self.new.loc[days], total=self.total.loc[days], flaws=flaws)

    def warnings(self) -> list[str]:
        """The reader's warnings about the files, then a sentence for each kind of flaw."""
        return [*self.messages.warnings, *self.flaw_warnings()]

    def flaw_warnings(self) -> list[str]:
        sentences = []
        for kind, wording in _KINDS.items():
            if flaws := [flaw for flaw in self.flaws if flaw.kind == kind]:
                n, first = len({flaw.day for flaw in flaws}), min(flaws, key=lambda flaw: flaw.day)
                sentences.append(f"{wording.format(n=n)}. The first: {first.message}")
        return [f"{self.region}: {sentence}" if self.region else sentence for sentence in sentences]

    def complete(self, days_from_first_death: int | None = None) -> pd.DataFrame:
        """The daily counts, for a use that cannot do with a gap or a fall in the days that it
        reads.
        """
        has_died, last = self.total["deaths"] >= 1, self.days[-1]
        if days_from_first_death and has_died.any():
            last = after(has_died.idxmax(), days_from_first_death - 1)
        for flaw in self.until(last).flaws:
            if flaw.kind in ("gap", "fall"):
                raise UserError(flaw.message)
        return self.new.reset_index(drop=True)
