"""One covariate's observations, and the rules that fill the time between them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import scipy

from pandemic_scope.core.arrays import Floats

# constant: one value for a place. normal: one for each month of any year. dated: until the next.
# The rest have a value a year, which stands in January: joined by a quadratic spline, joined by
# straight lines, or held through that year.
Rule = Literal["constant", "normal", "dated", "spline", "linear", "yearly"]
_DATED_LASTS = pd.Timedelta(days=31)


@dataclass(frozen=True)
class Covariate:
    name: str
    rule: Rule
    values: pd.DataFrame  # code, when (a month, a year or a date, by the rule) and value

    def at(self, codes: pd.Series, dates: pd.Series) -> Floats:
        """The value on each date by the rule, which may draw on later observations; else NaN."""
        found = np.full(len(codes), np.nan)
        observed = self.values.dropna().sort_values("when").groupby("code")
        for code, rows in codes.groupby(codes.to_numpy()).indices.items():
            if code in observed.groups:
                days = pd.DatetimeIndex(dates.iloc[rows])
                found[rows] = self._between(observed.get_group(code), days)
        return found

    def known_on(self, codes: pd.Series, dates: pd.Series) -> Floats:
        """The latest value that is wholly in the past on each date, for forecasts."""
        if self.rule in ("constant", "normal", "dated"):
            return self.at(codes, dates)
        by_year = self.values.pivot(index="when", columns="code", values="value")
        years = range(int(by_year.index[0]), int(max(dates.dt.year.max(), by_year.index[-1])) + 1)
        held = by_year.reindex(years).ffill().stack()
        return held.reindex(pd.MultiIndex.from_arrays([dates.dt.year - 1, codes])).to_numpy()

    def _between(self, observed: pd.DataFrame, dates: pd.DatetimeIndex) -> Floats:
        values = observed.set_index("when")["value"]
        if self.rule == "constant":
            return np.full(len(dates), values.iloc[0])
        if self.rule == "dated":
            values.index = pd.DatetimeIndex(values.index)
            return values.reindex(dates, method="ffill", tolerance=_DATED_LASTS).to_numpy()
        if self.rule in ("normal", "yearly"):
            return values.reindex(dates.month if self.rule == "normal" else dates.year).to_numpy()
        time = (dates.year + (dates.month - 1) / 12).to_numpy()
        if len(values) == 1:
            return values.reindex(time).to_numpy()
        degree = 2 if self.rule == "spline" and len(values) > 2 else 1
        spline = scipy.interpolate.make_interp_spline(values.index, values, degree)
        return spline(time, extrapolate=False)
