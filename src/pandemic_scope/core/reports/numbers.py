"""Numbers as people read them."""

from collections.abc import Mapping, Sequence
from typing import Any


def people(count: float) -> str:
    """A count in three figures: 1.23 bn, 45.6 m, 789 k."""
    rounded = float(f"{count:.3g}")
    for size, suffix in ((1e9, " bn"), (1e6, " m"), (1e3, " k")):
        if abs(rounded) >= size:
            return f"{rounded / size:g}{suffix}"
    return f"{rounded:g}"


def shown(value: object) -> str:
    """A table's cell: four figures, or a whole number where that has more."""
    if value is None or value != value:  # NaN is unequal to itself
        return ""
    if isinstance(value, float | int) and not isinstance(value, bool):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return str(value)


def text_table(rows: Sequence[Mapping[str, Any]]) -> str:
    from tabulate import tabulate

    text = [{key: shown(value) for key, value in row.items()} for row in rows]
    return tabulate(text, headers="keys", disable_numparse=True)
