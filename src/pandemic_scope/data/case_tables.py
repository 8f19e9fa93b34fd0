"""The layouts of case data, each brought to one form: a row for each place, day and series."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pandemic_scope.data.counting import infer_counting
from pandemic_scope.data.country_names import one_spelling
from pandemic_scope.data.days import DATE_ALIASES, day_column, days_of
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.table import DATE_HEADERS, Layout, Source, Table, read_table
from pandemic_scope.errors import UserError

_NAMES = {
    "cases": ["cases", "confirmed", "confirmed_cases", "infected", "infections"],
    "deaths": ["deaths", "dead", "deceased", "fatalities"],
    "recoveries": ["recoveries", "recovered"],
}
_PREFIXES = {"": "", "new_": "new_", "daily_": "new_", "total_": "total_", "cumulative_": "total_"}
_ALIASES = DATE_ALIASES | {
    **{
        prefix + name: standard + series
        for series, names in _NAMES.items()
        for name in names
        for prefix, standard in _PREFIXES.items()
    },
    **{f"pop_data{year}": "population" for year in range(2018, 2024)},
    "province_state": "province",
}
_REGIONS = ["country", "country_region", "countries_and_territories", "location", "entity"]
_REGIONS += ["country_name", "region", "state"]
_CODES = ["iso_code", "iso3", "countryterritory_code", "country_code", "code", "geo_id"]
_PARTS = ["province", "state", "region"]
_FORMS = {series: [f"new_{series}", f"total_{series}", series] for series in _NAMES}
_OPTIONAL = [*_REGIONS, *_CODES, *_PARTS, "population", *(n for f in _FORMS.values() for n in f)]
_WIDE = Layout(["|".join(_REGIONS + _CODES), DATE_HEADERS], _ALIASES, [*_PARTS, "population"])
_IN_FILE_NAME = {"cases": "confirm|case", "deaths": "death|dead", "recoveries": "recover"}


def read_case_rows(
    sources: Sequence[Source], needed: Sequence[str], hints: Hints, messages: Messages
) -> dict[str, pd.DataFrame]:
    """For each series found, its rows.

    Their columns are the place (``region``, ``part``, ``code``, ``population``), the ``day``, the
    counts ``new`` and ``total`` (either may be NaN), and ``file``, ``line``, ``column`` and
    ``day_column`` to point at them with. ``source`` says in words what they were read from.
    """
    # Several files may share the series out among them.
    wanted = ["|".join(_FORMS[series]) for series in needed]
    wanted = wanted or ["|".join(_FORMS["cases"] + _FORMS["deaths"])]
    long = Layout(
        ["date|day", *(wanted if len(sources) == 1 else ["|".join(wanted)])], _ALIASES, _OPTIONAL
    )
    tables = [read_table(source, long, _WIDE, hints=hints, messages=messages) for source in sources]
    is_long = [table.first_of(["date", "day"]) is not None for table in tables]
    found = [
        item
        for table, yes in zip(tables, is_long, strict=True)
        if yes
        for item in _long(table, hints)
    ]
    found += _wide([table for table, yes in zip(tables, is_long, strict=True) if not yes], hints)
    spellings: dict[str, str] = {}
    for _, rows in found:
        for column in ("region", "part"):
            rows[column] = one_spelling(rows[column], spellings)
    files = " and ".join(str(table.path) for table in tables)
    for series in needed:
        if series not in dict(found):
            raise UserError(f"there are no {series} in {files}: add the file that has them")
    if not found:
        raise UserError(f"there is no count in {files}")
    if len({rows["day"].dtype.kind for _, rows in found}) > 1:
        raise UserError(f"of {files}, one has dates and another numbers its days")
    return {
        series: pd.concat([rows for name, rows in found if name == series], ignore_index=True)
        for series in dict(found)
    }


def _places(table: Table) -> pd.DataFrame:
    region = table.first_of(_REGIONS + _CODES + _PARTS)
    part = table.first_of(name for name in _PARTS if name != region)
    columns = {"region": region, "part": part, "code": table.first_of(_CODES)}
    text = {name: table.cells[column] if column else "" for name, column in columns.items()}
    places = pd.DataFrame(text, index=table.cells.index, dtype=str)
    if region and (places["region"] != "").any():
        table.refuse(region, places["region"] == "", "must name a region")
    places["population"] = np.nan
    if "population" in table.cells:
        places["population"] = table.numbers(["population"], counts=["population"])["population"]
    return places.assign(file=str(table.path), line=places.index)


def _long(table: Table, hints: Hints) -> list[tuple[str, pd.DataFrame]]:
    forms = {}
    for series, names in _FORMS.items():
        mapped = [name for name in names if name in hints.columns]
        marked = [name for name in names[:2] if name in table.cells]
        if present := mapped or marked or [name for name in names if name in table.cells]:
            forms[series] = present
    columns = [column for present in forms.values() for column in present]
    values = table.numbers(columns, counts=columns)
    rows = _places(table).assign(day=days_of(table), day_column=day_column(table))
    counting = hints.counting
    if counting is None and (unmarked := [column for column in columns if column in forms]):
        counting = infer_counting(table, rows, values[unmarked])
    found = []
    for series, present in forms.items():
        kinds = {f"new_{series}": "new", f"total_{series}": "total"}
        kinds[series] = "new" if counting == "daily" else "total"
        counts = values[present].rename(columns=kinds).reindex(columns=["new", "total"])
        table.refuse(present[-1], counts["total"] < 0, "must be a count of 0 or more")
        if counts.notna().any(axis=None):
            source = " and ".join(
                f"the {'daily' if kinds[name] == 'new' else 'cumulative'} column"
                f" {table.headers[name]}"
                for name in present
            )
            found.append((series, rows.join(counts).assign(column=present[-1], source=source)))
    return found


def _wide(tables: Sequence[Table], hints: Hints) -> list[tuple[str, pd.DataFrame]]:
    """A wide file does not say what it counts. Its name does or, failing that, its size."""
    found = [(_series_named(table), _melted(table, hints)) for table in tables]
    free = [series for series in ("cases", "deaths") if series not in dict(found)]
    unnamed = [rows for series, rows in found if series is None]
    if len(unnamed) > len(free):
        file = unnamed[-1]["file"].iloc[0]
        raise UserError(f"{file} does not say what it counts: put confirmed or deaths in its name")
    unnamed.sort(key=lambda rows: -rows[["new", "total"]].sum().sum())
    for series, rows in zip(free, unnamed, strict=False):
        advice = "put confirmed or deaths in its name to say"
        tables[0].messages.warn(f"{rows['file'].iloc[0]} was taken to count {series}; {advice}")
    return [(series, rows) for series, rows in found if series] + list(
        zip(free, unnamed, strict=False)
    )


def _series_named(table: Table) -> str | None:
    name = table.path.name.lower()
    named = [series for series, words in _IN_FILE_NAME.items() if re.search(words, name)]
    return named[-1] if named else None


def _melted(table: Table, hints: Hints) -> pd.DataFrame:
    dates, places = table.dated_columns(), _places(table)
    values = table.numbers(list(dates.index), counts=list(dates.index)).to_numpy()
    rows = places.take(np.arange(len(places)).repeat(len(dates))).reset_index(drop=True)
    rows["day"] = np.tile(dates.to_numpy(), len(places))
    headers = pd.array([table.headers[name] for name in dates.index], dtype="str")
    rows["column"] = rows["day_column"] = headers.take(np.tile(np.arange(len(dates)), len(places)))
    counts = pd.DataFrame({"the counts": values.ravel()})
    is_jhu = "country_region" in table.cells
    counting = hints.counting or ("cumulative" if is_jhu else infer_counting(table, rows, counts))
    rows[["new", "total"]] = np.nan
    return rows.assign(
        source=f"the {counting} counts in {table.path.name}",
        **{"new" if counting == "daily" else "total": values.ravel()},
    )
