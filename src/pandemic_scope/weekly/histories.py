"""Real series to learn from: the catalog's, all from before October 2023, and the user's own."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.data.catalog import select
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError
from pandemic_scope.weekly.panels import DISEASES, disease_of
from pandemic_scope.weekly.reader import read_weekly

# Later weeks are left for judging the model on.
PUBLIC_CUTOFF = pd.Timestamp("2023-10-01")
COLUMNS = ["history", "disease", "place", "week", "value"]
# Distancing all but stopped influenza, and COVID-19 changed who came to the doctor.
_PANDEMIC = slice("2020-03-01", "2021-08-01")


def read_histories(public: Sequence[str], files: Sequence[Path]) -> pd.DataFrame:
    """A row for each history, place and week with a report. A week is named by its last day."""
    tables = []
    for name in public:
        disease, read = _PUBLIC[name]
        frame = read()
        tables.append(_rows(name, disease, frame[frame.index < PUBLIC_CUTOFF]))
    for path in files:
        tables += _own_file(path)
    return pd.concat(tables, ignore_index=True)


def _rows(name: str, disease: str, frame: pd.DataFrame) -> pd.DataFrame:
    values = frame.rename_axis(index="week", columns="place").stack().dropna()
    rows = values.rename("value").reset_index().assign(history=name, disease=disease)
    return rows[COLUMNS]


def _own_file(path: Path) -> list[pd.DataFrame]:
    """A history for each target in the file, from its newest vintage."""
    tables = []
    for counts in read_weekly([path], None, None, None, Hints(), Messages()):
        if not isinstance(counts.frame.index, pd.DatetimeIndex):
            raise UserError(f"{path} needs dates to be learned from, so that seasons are held out")
        disease = DISEASES[disease_of(counts.target)]
        tables.append(_rows(f"{path.name}: {counts.target}", disease, counts.frame))
    return tables


def _fetched(pattern: str) -> list[Path]:
    return [file.fetch() for file in select([pattern])]


def _influenza_table(pattern: str) -> pd.DataFrame:
    """Weeks by places: counts or, where the patients were counted too, a percentage of them."""
    from pandemic_scope.influenza.api import flu_table

    rows = flu_table(_fetched(pattern)).frame
    is_share = "patients" in rows
    rows["value"] = 100 * rows["count"] / rows["patients"] if is_share else rows["count"]
    rows["end"] = rows["start"] + pd.Timedelta(days=6)
    return rows.pivot_table(index="end", columns="place", values="value").asfreq("7D")


def _ilinet() -> pd.DataFrame:
    shares = _influenza_table("ilinet/states")
    shares.loc[_PANDEMIC] = np.nan
    return shares


def _ilinet_excess() -> pd.DataFrame:
    """Made to look like admissions, which rise more steeply from a lower floor than visits do."""
    shares = _ilinet()
    floor = shares.rolling(105, center=True, min_periods=30).quantile(0.15)
    excess = (shares - floor).clip(lower=0) ** 1.5
    return excess / excess.quantile(0.95) + 0.015


def _flunet_europe() -> pd.DataFrame:
    positives = _influenza_table("flunet/Europe*").loc["2010-08-01" : _PANDEMIC.start]
    return positives.loc[:, positives.sum() > 3000]


def _jhu_deaths() -> pd.DataFrame:
    """Of the northern countries that reported steadily, after the first wave."""
    from pandemic_scope.data.api import read_cases
    from pandemic_scope.data.geography import positions

    northern = positions().query("latitude > 30").index
    countries = read_cases(_fetched("jhu/time_series_covid19_deaths_global.csv")).by_region
    daily = pd.DataFrame(
        {one.region: one.new["deaths"] for one in countries if one.code in northern}
    )
    deaths = daily.resample("W-SAT").sum(min_count=7).loc["2020-06-01":]
    deaths = deaths.where(deaths > 0)
    return deaths.loc[:, (deaths.median() > 30) & (deaths.notna().mean() > 0.9)]


_PUBLIC: dict[str, tuple[str, Callable[[], pd.DataFrame]]] = {
    "ilinet": ("ili", _ilinet),
    "ilinet_excess": ("influenza", _ilinet_excess),
    "flunet_europe": ("influenza", _flunet_europe),
    # A new virus's waves are no guide to those of the same virus once it is endemic.
    "jhu_deaths": ("unknown", _jhu_deaths),
}
