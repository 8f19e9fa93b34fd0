"""The rules for each type of output: its ids, its values, and how they hang together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.forecasting.hub.rules import OutputType

_ID = "output_type_id"
_RUNS_SHOWN = 5
_ROUNDING = 1e-6  # in a sum of probabilities


@dataclass(frozen=True)
class Problem:
    lines: Sequence[int]  # none for a problem of the whole file
    message: str

    def __str__(self) -> str:
        if not self.lines:
            return self.message
        lines = np.unique(self.lines)
        runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
        spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
        shown = ", ".join(spans[:_RUNS_SHOWN])
        if hidden := sum(map(len, runs[_RUNS_SHOWN:])):
            shown += f" and {hidden:,} more"
        return f"line{'s' if len(lines) > 1 else ''} {shown}: {self.message}"


def problems_at(bad: pd.Series, message: str, *details: pd.Series) -> list[Problem]:
    """A problem for each way in which the bad rows' ``details`` fill in the message."""
    lines: dict[str, list[int]] = {}
    for line, *cells in zip(bad.index[bad], *(detail[bad] for detail in details), strict=True):
        text = message.format(*(repr(cell[:60]) for cell in cells))
        lines.setdefault(text, []).append(int(line))
    return [Problem(where, text) for text, where in lines.items()]


def check_output(
    rows: pd.DataFrame, ids: list[str], kind: str, output: OutputType
) -> Iterator[Problem]:
    """``rows`` are all of one ``kind``, and ``ids`` are the columns that tell their tasks apart."""
    if rows.empty:
        return
    values = pd.to_numeric(rows["value"], errors="coerce").astype(float)
    values = values.where(np.isfinite(values))
    for bad, message in (
        (values.isna(), "is not a number"),
        (values < output.minimum, f"is below the least allowed, {output.minimum:g}"),
        (values > output.maximum, f"is above the most allowed, {output.maximum:g}"),
        ((values % 1 > 0) & output.is_whole, "must be a whole number"),
    ):
        yield from problems_at(bad, f"value {{}} {message}", rows["value"])
    if kind != "sample":
        rows = rows.assign(output_type_id=output.ids.spelled(rows[_ID]))
        is_allowed = output.ids.accepts(rows[_ID])
        yield from problems_at(~is_allowed, f"{_ID} {{}} is not allowed for a {kind}", rows[_ID])
        rows = rows[is_allowed]
    is_repeat = rows.duplicated([*ids, _ID])
    yield from problems_at(is_repeat, f"a duplicate of an earlier row's task and {_ID}")
    rows = rows[~is_repeat].assign(number=values)
    if kind == "sample":
        yield from _check_samples(rows, ids, output)
    for key, task in rows.groupby(ids, sort=False):
        where = ", ".join(f"{name} {value}" for name, value in zip(ids, key, strict=True))
        for lines, message in _faults_of_task(task, kind, output):
            yield Problem([int(line) for line in lines], f"{where}: {message}")


def _faults_of_task(
    task: pd.DataFrame, kind: str, output: OutputType
) -> Iterator[tuple[Sequence[int], str]]:
    labels, values = task[_ID].tolist(), task["number"].to_numpy()
    if missing := [label for label in output.ids.required if label not in labels]:
        yield task.index, f"{kind} {', '.join(missing)} is missing"
    elif kind == "pmf" and abs(values.sum() - 1) > _ROUNDING:
        yield task.index, f"the probabilities sum to {values.sum():.7g}, not 1"
    if kind in ("quantile", "cdf"):
        rank = float if output.ids.is_numeric else output.ids.allowed.index
        order = np.argsort([rank(label) for label in labels])
        for step in np.flatnonzero(np.diff(values[order]) < 0):
            low, high = order[step], order[step + 1]
            yield (
                task.index[[low, high]],
                f"values cross: {kind} {labels[high]} is {values[high]:.10g}, below the"
                f" {values[low]:.10g} of {labels[low]}",
            )
    if kind == "sample":
        least, most = (output.samples[f"{end}_samples_per_task"] for end in ("min", "max"))
        if not least <= len(task) <= most:
            yield task.index, f"{len(task)} samples, where the hub takes {least} to {most}"


def _check_samples(rows: pd.DataFrame, ids: list[str], output: OutputType) -> Iterator[Problem]:
    labels = rows[_ID]
    if output.samples["type"] == "integer":
        yield from problems_at(~labels.str.fullmatch(r"\d+"), f"{_ID} must be a whole number")
    elif longest := output.samples.get("max_length"):
        message = f"{_ID} must have 1 to {longest} characters"
        yield from problems_at(~labels.str.len().between(1, longest), message)
    # A sample is one path through the task ids that are not in the compound set.
    along = [name for name in ids if name not in output.samples.get("compound_taskid_set", ids)]
    if along:
        across = [name for name in ids if name not in along]
        steps = rows.groupby(along).ngroup()
        wanted = steps.groupby([rows[name] for name in [*across, "output_type"]]).transform(
            "nunique"
        )
        held = steps.groupby([rows[name] for name in [*across, _ID]]).transform("size")
        yield from problems_at(held < wanted, f"a sample must cover each {' and '.join(along)}")
