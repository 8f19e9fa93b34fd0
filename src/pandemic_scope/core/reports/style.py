"""What all figures share."""

import io
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from pandemic_scope.core.reports.numbers import people
from pandemic_scope.core.storage import write_bytes

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#777777"
PALETTE = [BLUE, ORANGE, GREEN, PURPLE, "#e69f00", "#56b4e9", "#000000", GREY]
_DPI = 110


def in_people(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter(FuncFormatter(lambda value, _: people(value)))


class _ShownFigure(Figure):
    """Notebooks draw a plain Figure only once pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        return png(self)


def panels(
    columns: int = 1, rows: int = 1, width: float = 5.2, height: float = 3.6
) -> tuple[Figure, list[Any]]:
    """A figure that touches none of pyplot's global state, and its axes in reading order."""
    figure = _ShownFigure(figsize=(width * columns, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
        panel.set_axisbelow(True)
    return figure, axes


def literal(text: str) -> str:
    """Users' text, safe from being typeset as mathematics."""
    return text.replace("$", r"\$")


def day_axis(panel: Any, days: pd.Index) -> None:
    if isinstance(days, pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=3, maxticks=8)
        panel.xaxis.set_major_locator(locator)
        panel.xaxis.set_major_formatter(
            ConciseDateFormatter(locator, offset_formats=["", "%Y", "%Y", "", "", ""])
        )
    else:
        panel.set_xlabel("day")


def draw_band(panel: Any, x: Any, band: Mapping[str, Any], colour: str, label: str) -> None:
    panel.fill_between(x, band["lower"], band["upper"], color=colour, alpha=0.2, linewidth=0)
    panel.plot(x, band["median"], color=colour, label=label)


def draw_points(panel: Any, x: Any, y: Any, label: str = "reported") -> None:
    panel.plot(x, y, ".", color="black", markersize=3.5, label=label)


def finish(figure: Figure, title: str = "") -> Figure:
    """One legend under all the panels, and a title above them."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        room = figure.get_figwidth() * 12  # in characters
        fits = sum(len(entry) + 8 for entry in entries) < room
        columns = len(entries) if fits else max(int(room // (max(map(len, entries)) + 8)), 1)
        figure.legend(
            handles=entries.values(), loc="outside lower center", ncols=columns, frameon=False
        )
    if title:
        figure.suptitle(literal(title))
    return figure


def with_fixed_margins(figure: Figure, bottom: float = 0.09) -> Figure:
    """For a figure whose labels are known to fit. Measuring them takes as long as drawing it."""
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.09, bottom, 0.97, 0.94, 0.28, 0.38)
    return figure


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    # Names in scripts that the font lacks draw as boxes, and need no warning for each letter.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        figure.savefig(buffer, format="png", dpi=_DPI, pil_kwargs={"compress_level": 3})
    return buffer.getvalue()


def save_png(figure: Figure, target: Path) -> None:
    write_bytes(target, png(figure))
