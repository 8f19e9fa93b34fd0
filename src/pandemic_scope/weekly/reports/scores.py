"""A table of relative scores, as people read it."""

import pandas as pd


def with_interval(row: pd.Series, name: str, places: int = 2) -> str:
    value, lower, upper = (row[f"{name}{end}"] for end in ("", "_lower", "_upper"))
    text = f"{value:.{places}f}"
    if lower < upper:
        text += f" ({lower:.2f} to {upper:.2f})"
    return text.replace(" ", "\u00a0")  # a narrow page scrolls the table, and keeps each cell whole


def readable_scores(table: pd.DataFrame, places: int = 2) -> pd.DataFrame:
    columns = {
        "relative WIS": table.apply(with_interval, axis=1, args=("relative_wis", places)),
        "log WIS": table.apply(with_interval, axis=1, args=("relative_log_wis", places)),
        "in 50%": table["coverage_50"].map("{:.0%}".format),
        "in 95%": table["coverage_95"].map("{:.0%}".format),
    }
    return pd.DataFrame(columns)
