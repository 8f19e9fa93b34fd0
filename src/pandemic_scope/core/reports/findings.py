"""What the Python API returns: a result that can be plotted, saved, and shown in a notebook."""

import html
from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pandemic_scope.core.reports.report import Report
from pandemic_scope.errors import UserError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Findings(ABC):
    """A subclass holds its frames and numbers, and says in ``report`` how to present them."""

    @abstractmethod
    def report(self) -> Report:
        """The text, tables and figures that its command prints and saves. Internal."""

    def plot(self, name: str | None = None) -> "Figure":
        """The main figure, or the one that ``save`` writes as ``NAME.png``."""
        figures = self.report().figures
        if not figures:
            raise UserError("this result has no figure")
        if name is not None and name not in figures:
            raise UserError(f"there is no figure {name!r}, only {', '.join(figures)}")
        return figures[name or next(iter(figures))]

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write report.html, result.json, the figures and the tables, and return their paths."""
        return self.report().save(Path(folder))

    def __str__(self) -> str:
        return self.report().text()

    def _repr_html_(self) -> str:
        # In a frame of its own, so that the page's styles leave the notebook's alone.
        page = html.escape(self.report().page())
        return f'<iframe srcdoc="{page}" style="width: 100%; height: 40rem; border: 0"></iframe>'
