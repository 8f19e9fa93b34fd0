"""How people spell numbers and dates."""

import re

import numpy as np
import pandas as pd

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\\n"}
_SPACES = " '\u00a0\u2009\u202f\u2019"
_NUMERIC_DATE = re.compile(r"^(\d{1,4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,4})\.?(?:[T ,]+\d{1,2}:.*)?$")


def is_missing(text: pd.Series) -> pd.Series:
    return text.str.lower().isin(_MISSING)


def to_number(text: pd.Series, decimal: str) -> pd.Series:
    """Floats under one decimal mark; NaN where the text does not fit it."""
    separator = f"[{',' if decimal == '.' else '.'}{_SPACES}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{separator}\d{{2,3}})*{separator}\d{{3}}"
    number = rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    text = text.str.replace("\u2212", "-")
    plain = text.str.replace(separator, "", regex=True).str.replace(decimal, ".")
    values = plain.where(text.str.fullmatch(number), "nan").astype(float)
    return values.where(np.isfinite(values))


def date_readings(text: pd.Series) -> list[pd.Series]:
    """The dates under each order of day, month and year that the text allows; NaT where none."""
    parts = text.str.extract(_NUMERIC_DATE).astype(float)
    if parts[0].isna().all():
        return [text.map(_named_date).astype("datetime64[s]")]
    options = []
    for year, month, day in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        years = parts[year].where(parts[year] > 99, parts[year] + 2000)
        fields = pd.DataFrame({"year": years, "month": parts[month], "day": parts[day]})
        options.append(pd.to_datetime(fields.where(fields["day"] <= 31), errors="coerce"))
    return options


def _named_date(text: str) -> pd.Timestamp:
    """Dates such as ``3 March 2020`` and ``20200303``, whose order is not in doubt."""
    if not re.search(r"^\d{8}$|[A-Za-z]{3}.*\d|\d.*[A-Za-z]{3}", text):
        return pd.NaT
    return pd.to_datetime(text, errors="coerce").tz_localize(None).floor("D")
