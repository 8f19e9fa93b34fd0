"""The World Bank's indicator downloads: a row for each country and a column for each year."""

from pathlib import Path

import pandas as pd

from pandemic_scope.data.table import Layout, Table, read_table
from pandemic_scope.errors import UserError

LAYOUT = Layout(["country_code", "indicator_code"])


def yearly_values(table: Table) -> pd.DataFrame:
    """Lines by years."""
    years = sorted(name for name in table.cells if name.isdigit())
    return table.numbers(years).set_axis([int(year) for year in years], axis=1)


def read_last_values(path: Path, last_year: int) -> pd.Series:
    """Each code's last value up to ``last_year``, or NaN. Aggregates such as WLD are included."""
    table = read_table(path, LAYOUT)
    values = yearly_values(table).loc[:, :last_year]
    if values.empty:
        raise UserError(f"{path} has no year up to {last_year}")
    return values.ffill(axis=1).iloc[:, -1].set_axis(table.cells["country_code"])
