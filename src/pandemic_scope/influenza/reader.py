"""Weekly influenza counts: WHO FluNet in both of known layouts, CDC ILINet, or a plain table."""

from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
import pandas as pd

from pandemic_scope.data.country_names import country_code, find_place, name_key, one_spelling
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.hints import Hints, ReadOptions
from pandemic_scope.data.sources import Sources, sources_of
from pandemic_scope.data.table import Layout, Table, read_table
from pandemic_scope.data.weeks import Calendar, middles, weeks_from_dates, weeks_from_numbers
from pandemic_scope.errors import UserError

_COUNTS = ["count", "all_inf", "inf_all", "ilitotal", "positives", "cases", "new_cases"]
_PLACES = ["place", "country", "country_area_territory", "location", "state", "region"]
_WEEKS: dict[tuple[str, str], Calendar | None] = {
    ("year", "week"): None,
    ("iso_year", "iso_week"): "iso",
    ("mmwr_year", "mmwr_week"): "cdc",
}
_OPTIONAL = [
    *_PLACES,
    "country_code",
    "whoregion",
    "origin_source",
    "region_type",
    "total_patients",
]
_LAYOUTS = [
    *(Layout([*pair, "|".join(_COUNTS)], optional=_OPTIONAL) for pair in _WEEKS),
    Layout(
        ["date", "|".join(_COUNTS)],
        DATE_ALIASES | {"week_start": "date", "week": "date"},
        _OPTIONAL,
    ),
]
# The first letters of a WHO region's name in either layout, and what people call it.
_WHO_REGIONS = {
    "Africa": ("afr",),
    "Americas": ("amr", "regionoftheamer"),
    "Eastern Mediterranean": ("emr", "eastern"),
    "Europe": ("eur",),
    "South-East Asia": ("sea", "southeast"),
    "Western Pacific": ("wpr", "western"),
}


@dataclass(frozen=True)
class FluCounts:
    """A row for each place and week: ``place``, ``code``, ``group``, ``year``, ``week``, ``start``,
    ``count`` and ``patients``. A count that was not reported is NaN, never 0."""

    rows: pd.DataFrame
    calendar: Calendar
    files: str
    region: str | None = None  # as it was asked for

    def of_region(self, wanted: str | None) -> "FluCounts":
        """One place, or one of the WHO's regions. None and World keep them all."""
        if wanted is None or name_key(wanted) == "world" or (self.rows["place"] == "").all():
            return self
        groups = self.rows["group"].replace("", None).dropna().unique()
        name = find_place(wanted, {**dict.fromkeys(groups), **self.codes}, self.files)
        rows = self.rows[(self.rows["place"] == name) | (self.rows["group"] == name)]
        return replace(self, rows=rows, region=wanted)

    @property
    def name(self) -> str:
        first, *others = self.codes
        return self.region or (
            f"{len(self.codes)} places together" if others else first or "the file"
        )

    @property
    def unit(self) -> str:
        return "% of visits" if self.is_share else "positive tests"

    @property
    def codes(self) -> dict[str, str]:
        return self.rows.drop_duplicates("place").set_index("place")["code"].to_dict()

    @property
    def is_share(self) -> bool:
        return bool(self.rows["patients"].notna().any())

    def summed(self) -> pd.Series:
        """By year and week: the sum of the places that reported, or ILINet's % of visits."""
        sums = self.rows.groupby(["year", "week"])[["count", "patients"]].sum(min_count=1)
        return 100 * sums["count"] / sums["patients"] if self.is_share else sums["count"]

    def monthly(self) -> pd.DataFrame:
        """``weeks`` says how many of the month's weeks were reported."""
        month = middles(self.rows["start"]).dt.to_period("M").dt.start_time
        groups = self.rows.assign(start=month).groupby(["place", "code", "start"])
        return (
            groups[["count", "patients"]]
            .sum(min_count=1)
            .assign(weeks=groups["count"].count())
            .reset_index()
        )


def read_flu(
    sources: Sources,
    region: str | None = None,
    calendar: Calendar | None = None,
    **options: Unpack[ReadOptions],
) -> FluCounts:
    """``calendar`` is for a plain table. FluNet's is ISO, and ILINet's the CDC's."""
    tables = [
        read_table(source, *_LAYOUTS, hints=Hints(**options)) for source in sources_of(sources)
    ]
    files = ", ".join(str(table.path) for table in tables)
    calendars = {_calendar(table, calendar) for table in tables}
    if len(calendars) > 1:
        raise UserError(f"{files} mix ISO and CDC weeks: read them one source at a time")
    (calendar,) = calendars
    rows = pd.concat([_rows(table, calendar) for table in tables], keys=range(len(tables)))
    rows["place"] = one_spelling(rows["place"], {})
    rows[["code", "group"]] = rows.groupby("place")[["code", "group"]].transform("first")
    # FluNet's current layout has a row for each kind of site.
    if (repeated := rows.duplicated(["place", "year", "week", "site"])).any():
        (number, line), row = repeated.idxmax(), rows[repeated].iloc[0]
        raise UserError(
            f"{tables[number].path}, line {line}: week {row['week']} of {row['year']} appears twice"
            f" {'for ' * bool(row['place'])}{row['place']}".strip()
        )
    keys = ["place", "code", "group", "year", "week", "start"]
    rows = rows.groupby(keys)[["count", "patients"]].sum(min_count=1).reset_index()
    if rows["count"].isna().all():
        raise UserError(f"there is no count in {files}")
    return FluCounts(rows, calendar, files).of_region(region)


def _calendar(table: Table, given: Calendar | None) -> Calendar:
    named = next((known for pair, known in _WEEKS.items() if pair[1] in table.cells), None)
    return named or given or ("cdc" if "ilitotal" in table.cells else "iso")


def _rows(table: Table, calendar: Calendar) -> pd.DataFrame:
    pair = next((pair for pair in _WEEKS if set(pair) <= set(table.cells)), None)
    rows = (
        weeks_from_numbers(table, *pair, calendar)
        if pair
        else weeks_from_dates(table.dates("date"), calendar)
    )
    count = table.first_of(_COUNTS) or ""
    columns = [count, *table.cells.columns.intersection(["total_patients"])]
    values = table.numbers(columns, counts=columns, missing=["x"]).reindex(
        columns=[count, "total_patients"]
    )
    table.refuse(count, values[count] < 0, "must be a count of 0 or more")
    if "total_patients" in table.cells:  # ILINet writes zeros for a week with no report
        values = values.where(values["total_patients"] > 0, np.nan)

    def text(column: str | None) -> pd.Series:
        return (
            table.cells[column] if column in table.cells else pd.Series("", rows.index, dtype=str)
        )

    places = text(table.first_of([*_PLACES, "country_code"]))
    is_american = "region_type" in table.cells
    if is_american:
        places = places.mask(text("region_type").str.lower() == "national", "United States")
    # A state keeps known name for a code: Georgia is not the country.
    codes = {
        name: ((name == "United States" or not is_american) and country_code(name)) or name
        for name in places.unique()
    }
    groups = {name: _who_region(name) for name in text("whoregion").unique()}
    return rows.assign(
        place=places,
        code=places.map(codes),
        group=text("whoregion").map(groups),
        site=text("origin_source"),
        count=values[count],
        patients=values["total_patients"],
    )


def _who_region(name: str) -> str:
    return next(
        (known for known, starts in _WHO_REGIONS.items() if name_key(name).startswith(starts)), name
    )
