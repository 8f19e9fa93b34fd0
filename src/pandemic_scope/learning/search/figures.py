"""Plots of a search."""

import numpy as np
from matplotlib.figure import Figure

from pandemic_scope.core.reports.style import BLUE, GREY, ORANGE, in_people, panels
from pandemic_scope.learning.search.trial import Trial


def _history(family: str, trials: list[Trial]) -> Figure:
    figure, (panel,) = panels(width=6.5)

    def points(state: str) -> np.ndarray:
        chosen = [(trial.number, trial.loss) for trial in trials if trial.state == state]
        return np.array(chosen).reshape(-1, 2).T

    numbers, errors = points("complete")
    panel.step(
        numbers, np.minimum.accumulate(errors), where="post", color=ORANGE, label="best so far"
    )
    panel.plot(numbers, errors, "o", color=BLUE, label="complete")
    if points("pruned").size:
        panel.plot(*points("pruned"), "x", color=GREY, label="pruned")
    panel.set(title=f"{family} search", xlabel="trial", ylabel=f"validation {trials[0].objective}")
    panel.locator_params(axis="x", integer=True)
    if errors.max() >= 1000:
        in_people(panel.yaxis)
    panel.legend()
    return figure


def _importances(family: str, importances: dict[str, float], complete: int) -> Figure:
    figure, (panel,) = panels(width=6.5)
    panel.barh(list(importances)[::-1], list(importances.values())[::-1], color=BLUE)
    title = f"{family} parameters, from {complete} complete trials"
    panel.set(title=title, xlabel="share of the variation in error (fANOVA)")
    return figure


def search_figures(
    family: str, trials: list[Trial], importances: dict[str, float]
) -> dict[str, Figure]:
    """Figures by file name. Importances need at least two complete trials."""
    figures = {"history.png": _history(family, trials)}
    if importances:
        complete = sum(trial.state == "complete" for trial in trials)
        figures["parameter_importance.png"] = _importances(family, importances, complete)
    return figures
