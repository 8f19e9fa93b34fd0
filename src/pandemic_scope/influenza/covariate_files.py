"""Files of covariates, known by their headers: climate, capitals, World Bank, OECD, or any."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pandemic_scope.data import worldbank
from pandemic_scope.data.country_names import country_code
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.plain_tables import numeric_columns
from pandemic_scope.data.table import Layout, NoSuchColumnError, Table, column_key, read_table
from pandemic_scope.errors import UserError
from pandemic_scope.influenza.covariate import Covariate, Rule

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "july", "aug", "sept", "oct", "nov", "dec"]
_CLIMATE = {"temperature": "temp", "precipitation": "precip"}
_CAPITALS = {"latitude": "capital_latitude", "longitude": "capital_longitude"}
_PLACES = [
    "code",
    "country_code",
    "iso_code",
    "location",
    "place",
    "country",
    "entity",
    "region",
    "state",
]
_INDICATORS: dict[str, tuple[str, Rule]] = {
    "SH.MED.PHYS.ZS": ("physicians", "spline"),
    "SH.PRV.SMOK": ("smoking", "linear"),
    "HRWKD": ("hours_worked", "yearly"),
}
_RENAMED = {"health_exp_per_capita": "health_spending"}


def read_covariates(paths: Sequence[Path], hints: Hints | None = None) -> list[Covariate]:
    hints = replace(hints or Hints(), columns={}, sheet=None)
    found: dict[str, Covariate] = {}
    for path in paths:
        for covariate in _read_climate(path, hints) or _read_other(path, hints):
            if found.setdefault(covariate.name, covariate) is not covariate:
                raise UserError(f"{path} is the second file to give {covariate.name}")
    return list(found.values())


def _covariate(table: Table, name: str, rule: Rule, place: str, values: pd.DataFrame) -> Covariate:
    """``values`` has ``when`` and ``value``, by line."""
    codes = {its: country_code(its) or its for its in table.cells[place].unique()}
    rows = (
        values.assign(code=table.cells[place].map(codes)).query("code != ''").dropna(subset="value")
    )
    table.refuse(place, rows.duplicated(["code", "when"]), f"has two values of {name} for one time")
    if rows.empty:
        raise UserError(f"{table.path} has no value of {name}")
    return Covariate(name, rule, rows.reset_index(drop=True))


def _long(wide: pd.DataFrame) -> pd.DataFrame:
    return wide.melt(var_name="when", ignore_index=False).astype({"when": int})


def _read_climate(path: Path, hints: Hints) -> list[Covariate]:
    """The World Bank's climate portal: monthly means, with a sheet for each quantity."""
    found = []
    for name, suffix in _CLIMATE.items():
        columns = [f"{month}_{suffix}" for month in _MONTHS]
        with suppress(NoSuchColumnError):
            table = read_table(path, Layout(["iso_3digit", *columns]), hints=hints)
            months = table.numbers(columns).set_axis(range(1, 13), axis=1)
            found.append(_covariate(table, name, "normal", "iso_3digit", _long(months)))
    return found


def _read_other(path: Path, hints: Hints) -> list[Covariate]:
    layouts = [
        worldbank.LAYOUT,
        Layout(list(_CAPITALS.values())),
        Layout(["|".join(_PLACES)], DATE_ALIASES),
    ]
    table = read_table(path, *layouts, hints=hints)
    place = table.first_of([*_PLACES, "country_name"]) or ""
    if "indicator_code" in table.cells:
        years, indicators = worldbank.yearly_values(table), table.cells["indicator_code"]
        return [
            _covariate(
                table,
                *_INDICATORS.get(code, (column_key(code), "yearly")),
                place,
                _long(years[indicators == code]),
            )
            for code in indicators.unique()
        ]
    if "capital_latitude" in table.cells:
        is_coded = table.cells[place].str.upper() != "NULL"
        where = table.numbers(list(_CAPITALS.values()))[is_coded]
        return [
            _covariate(
                table, name, "constant", place, pd.DataFrame({"when": 0, "value": where[column]})
            )
            for name, column in _CAPITALS.items()
        ]

    time = table.first_of(["date", "year", "time"])
    when = table.dates(time) if time == "date" else table.numbers([time])[time] if time else 0
    if time and time != "date":
        table.refuse(
            time, ~pd.Series(when).between(1800, 2200) | (pd.Series(when) % 1 > 0), "is not a year"
        )
    rule: Rule = "dated" if time == "date" else "yearly" if time else "constant"
    columns = numeric_columns(table, [*_PLACES, time])
    if not columns:
        raise UserError(f"{path} has no column of numbers")
    names = {column: _RENAMED.get(column, column) for column in columns}
    if "indicator" in table.cells and "value" in names:  # the OECD's
        indicator = table.cells["indicator"].iloc[0]
        names["value"] = _INDICATORS.get(indicator, (column_key(indicator),))[0]
    values = table.numbers(columns)
    return [
        _covariate(table, name, rule, place, pd.DataFrame({"when": when, "value": values[column]}))
        for column, name in names.items()
    ]
