"""Files of covariates, known by their headers: climate, capitals, World Bank, OECD, or any."""

from contextlib import suppress
from dataclasses import replace
from typing import Unpack

import pandas as pd

from pandemic_scope.data import worldbank
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.gazetteer import certain_countries
from pandemic_scope.data.hints import Hints, ReadOptions
from pandemic_scope.data.plain_tables import numeric_columns
from pandemic_scope.data.sources import Source, Sources, name_of, sources_of
from pandemic_scope.data.table import Layout, NoSuchColumnError, Table, column_key, read_table
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.covariate import Covariate, Rule
from pandemic_scope.influenza.places import level_of
from pandemic_scope.influenza.trends import Exports, read_trends

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "july", "aug", "sept", "oct", "nov", "dec"]
_CLIMATE = {"temperature": "temp", "precipitation": "precip"}
_CAPITALS = {"latitude": "capital_latitude", "longitude": "capital_longitude"}
_CODES = ["code", "country_code", "iso_code"]
_PLACES = [*_CODES, "location", "place", "country", "entity", "region", "state"]
_INDICATORS: dict[str, tuple[str, Rule]] = {
    "SH.MED.PHYS.ZS": ("physicians", "spline"),
    "SH.PRV.SMOK": ("smoking", "linear"),
    "HRWKD": ("hours_worked", "yearly"),
}
_RENAMED = {"health_exp_per_capita": "health_spending"}


def read_covariates(
    sources: Sources, trends: Exports = (), **options: Unpack[ReadOptions]
) -> list[Covariate]:
    hints = replace(Hints(**options), columns={}, sheet=None)  # those are about the counts
    is_empty = isinstance(sources, list | tuple) and not sources
    found: dict[str, Covariate] = {}
    for source in [] if is_empty else sources_of(sources):
        for covariate in _read_climate(source, hints) or _read_other(source, hints):
            if found.setdefault(covariate.name, covariate) is not covariate:
                raise UserError(f"{name_of(source)} is the second file to give {covariate.name}")
    return [*found.values(), read_trends(trends, hints)] if trends else list(found.values())


def _covariate(table: Table, name: str, rule: Rule, place: str, values: pd.DataFrame) -> Covariate:
    """``values`` has ``when`` and ``value``, by line."""
    names = table.cells[place]
    codes = certain_countries(list(names.unique()), level_of(place))
    rows = values.assign(code=names.replace(codes))
    rows = rows[rows["code"] != ""].dropna(subset="value")
    table.refuse(place, rows.duplicated(["code", "when"]), f"has two values of {name} for one time")
    if rows.empty:
        raise UserError(f"{table.path} has no value of {name}")
    return Covariate(name, rule, rows.reset_index(drop=True))


def _long(wide: pd.DataFrame) -> pd.DataFrame:
    return wide.melt(var_name="when", ignore_index=False).astype({"when": int})


def _read_climate(source: Source, hints: Hints) -> list[Covariate]:
    """The World Bank's climate portal: monthly means, with a sheet for each quantity."""
    found = []
    for name, suffix in _CLIMATE.items():
        columns = [f"{month}_{suffix}" for month in _MONTHS]
        with suppress(NoSuchColumnError):
            table = read_table(source, Layout(["iso_3digit", *columns]), hints=hints)
            months = table.numbers(columns).set_axis(range(1, 13), axis=1)
            found.append(_covariate(table, name, "normal", "iso_3digit", _long(months)))
    return found


def _read_other(source: Source, hints: Hints) -> list[Covariate]:
    layouts = [
        worldbank.LAYOUT,
        Layout(list(_CAPITALS.values())),
        Layout(["|".join(_PLACES)], DATE_ALIASES),
    ]
    table = read_table(source, *layouts, hints=hints)
    place = table.first_of([*_PLACES, "country_name"]) or ""
    if "indicator_code" in table.cells:
        years = worldbank.yearly_values(table)
        found = []
        for code, rows in years.groupby(table.cells["indicator_code"], sort=False):
            name, rule = _INDICATORS.get(code, (column_key(code), "yearly"))
            found.append(_covariate(table, name, rule, place, _long(rows)))
        return found
    if "capital_latitude" in table.cells:
        is_coded = table.cells[place].str.upper() != "NULL"
        where = table.numbers(list(_CAPITALS.values()))[is_coded].set_axis(_CAPITALS, axis=1)
        return _by_column(table, "constant", place, 0, where)

    time = table.first_of(["date", "year", "time"])
    rule, when = "constant", 0
    if time == "date":
        rule, when = "dated", table.dates(time)
    elif time:
        rule, when = "yearly", table.numbers([time])[time]
        table.refuse(time, ~table.numbers([time])[time].isin(range(1800, 2201)), "is not a year")
    columns = numeric_columns(table, [*_PLACES, time])
    if not columns:
        raise UserError(f"{table.path} has no column of numbers")
    names = {column: _RENAMED.get(column, column) for column in columns}
    if "indicator" in table.cells and "value" in names:  # the OECD's
        indicator = table.cells["indicator"].iloc[0]
        names["value"] = _INDICATORS.get(indicator, (column_key(indicator),))[0]
    return _by_column(table, rule, place, when, table.numbers(columns).rename(columns=names))


def _by_column(
    table: Table, rule: Rule, place: str, when: pd.Series | int, values: pd.DataFrame
) -> list[Covariate]:
    return [
        _covariate(table, name, rule, place, pd.DataFrame({"when": when, "value": column}))
        for name, column in values.items()
    ]
