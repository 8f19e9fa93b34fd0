"""Where countries are, from the packaged data."""

from functools import cache

import numpy as np
import pandas as pd

from pandemic_scope.data.country_names import known_countries
from pandemic_scope.data.starter import PACKAGED, read_starter_file


@cache
def positions() -> pd.DataFrame:
    """By code, the median latitude and longitude of each country's airports."""
    airports, countries = read_starter_file(PACKAGED, "airports.csv"), known_countries()
    codes = airports["country"].map(pd.Series(countries.index, countries["iso2"]))
    return airports.groupby(codes.rename("code"))[["latitude", "longitude"]].median()


@cache
def outlines() -> pd.DataFrame:
    """Longitude and latitude along every border and coast, with a row of NaN after each ring."""
    points = pd.read_csv(PACKAGED / "outlines.csv")
    breaks = pd.DataFrame({"ring": points["ring"].unique(), "longitude": np.nan})
    return pd.concat([points, breaks]).sort_values("ring", kind="stable").drop(columns="ring")
