"""The Oxford COVID-19 Government Response Tracker's indices: a row for each place."""

import pandas as pd

from pandemic_scope.data.days import every_day
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.sources import Source
from pandemic_scope.data.table import DATE_HEADERS, Layout, read_table

_LAYOUT = Layout(["country_code", DATE_HEADERS], optional=["region_code", "city_code"])


def read_stringency(source: Source, hints: Hints | None = None) -> pd.DataFrame:
    """Each country's national index, from 0 to 100: days by three-letter codes."""
    table = read_table(source, _LAYOUT, hints=hints)
    dates, codes = table.dated_columns(), table.cells["country_code"].str.upper()
    is_national = (table.cells.filter(["region_code", "city_code"]) == "").all(axis=1) & (
        codes != ""
    )
    table.refuse("country_code", codes[is_national].duplicated(), "appears twice")
    values = table.numbers(list(dates.index))[is_national]
    by_day = pd.DataFrame(values.to_numpy().T, pd.DatetimeIndex(dates), list(codes[is_national]))
    return by_day[~by_day.index.duplicated()].reindex(every_day(dates.min(), dates.max()))
