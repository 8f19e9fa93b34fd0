"""What all figures share."""

import base64
import io
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from pandemic_scope.reports.numbers import people
from pandemic_scope.storage import atomic_file

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#777777"
PALETTE = [BLUE, ORANGE, GREEN, PURPLE, "#e69f00", "#56b4e9"]
_DPI = 110


def in_people(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter(FuncFormatter(lambda value, _: people(value)))


def panels(
    columns: int = 1, rows: int = 1, width: float = 5.2, height: float = 3.6
) -> tuple[Figure, list[Any]]:
    """A figure that touches none of pyplot's global state, and its axes in reading order."""
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
        panel.set_axisbelow(True)
    return figure, axes


def save_png(figure: Figure, target: Path) -> None:
    with atomic_file(target) as draft:
        figure.savefig(draft, format="png", dpi=_DPI)


def data_uri(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DPI)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
