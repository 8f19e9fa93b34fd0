"""Numbers as people read them."""


def people(count: float) -> str:
    """A count in three figures: 1.23 bn, 45.6 m, 789 k."""
    rounded = float(f"{count:.3g}")
    for size, suffix in ((1e9, " bn"), (1e6, " m"), (1e3, " k")):
        if abs(rounded) >= size:
            return f"{rounded / size:g}{suffix}"
    return f"{rounded:g}"
