"""The World Bank's indicator downloads: a row for each country and a column for each year."""

from pathlib import Path

import pandas as pd

from pandemic_scope.errors import UserError
from pandemic_scope.sources.table import Layout, read_table


def read_last_values(path: Path, last_year: int) -> pd.Series:
    """Each code's last value up to ``last_year``, or NaN. Aggregates such as WLD are included."""
    table = read_table(path, Layout(["country_code", "indicator_code"]))
    years = sorted(name for name in table.cells if name.isdigit() and int(name) <= last_year)
    if not years:
        raise UserError(f"{path} has no year up to {last_year}")
    return table.numbers(years).ffill(axis=1).iloc[:, -1].set_axis(table.cells["country_code"])
