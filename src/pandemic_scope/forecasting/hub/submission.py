"""Turn the 23 quantiles into the rows that a hub asks for."""

import io
import re
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from pandemic_scope.core.arrays import Floats
from pandemic_scope.errors import UserError
from pandemic_scope.forecasting.backtest import QUANTILES
from pandemic_scope.forecasting.hub.folder import Hub, Question
from pandemic_scope.forecasting.hub.rules import OUTPUT_COLUMNS, OutputType
from pandemic_scope.forecasting.quantiles import HUB_LEVELS

MODEL_NAME = "pscope"
_STEPS_OF_A_MEAN = 200


def model_id(team: str) -> str:
    """TEAM-MODEL, from that or from the team's name alone."""
    if not re.fullmatch(r"\w{1,40}(-\w{1,40})?", team, re.ASCII):
        raise UserError(f"--team {team!r}: give TEAM or TEAM-MODEL, in letters, digits and _")
    return team if "-" in team else f"{team}-{MODEL_NAME}"


def at_levels(quantiles: Floats, levels: Sequence[float]) -> Floats:
    """Other quantiles from the 23 in each row, along straight lines on normal probability paper."""
    to_z = np.vectorize(NormalDist().inv_cdf)
    known, wanted = to_z(HUB_LEVELS), to_z(np.clip(levels, 1e-4, 1 - 1e-4))
    right = np.searchsorted(known, wanted).clip(1, len(known) - 1)
    share = (wanted - known[right - 1]) / (known[right] - known[right - 1])
    below, above = quantiles[:, right - 1], quantiles[:, right]
    return np.maximum(below + (above - below) * share, 0)


def submission_rows(question: Question, forecasts: pd.DataFrame) -> pd.DataFrame:
    """From a row for each ``place``, ``horizon`` and ``week``, with its ``QUANTILES``.

    Quantiles are always given, and any other type of output only if it is required.
    """
    task, forecasts = question.task, forecasts.reset_index(drop=True)
    known: dict[str | None, object] = {
        task.round_id: f"{question.date:%Y-%m-%d}",
        task.place_id: forecasts["place"],
        task.horizon_id: forecasts["horizon"],
        task.date_id: forecasts["week"].dt.strftime("%Y-%m-%d"),
    }
    known.update(question.target.keys.items())
    tasks = pd.DataFrame(index=forecasts.index)
    for name in question.rules.task_ids:
        allowed = task.ids[name].allowed if name in task.ids else []
        if name not in known and len(allowed) > 1:
            raise UserError(f"the hub wants {question.target.name!r} by {name}, and not just place")
        tasks[name] = known.get(name, allowed[0] if allowed else None)

    parts = []
    for kind, output in task.outputs.items():
        if kind == "quantile" or output.is_required:
            labels, values = _output(kind, output, forecasts[QUANTILES].to_numpy(), question)
            # Rounding comes last, and keeps the order of the values.
            values = values.clip(output.minimum, output.maximum).ravel()
            rows = tasks.loc[tasks.index.repeat(len(labels))].assign(
                output_type=kind,
                output_type_id=np.tile(np.array(labels, object), len(tasks)),
                value=values.round() if output.is_whole else rounded(values),
            )
            parts.append(_number_samples(rows, output) if kind == "sample" else rows)
    return pd.concat(parts, ignore_index=True)[[*question.rules.task_ids, *OUTPUT_COLUMNS]]


def rounded(values: Floats) -> Floats:
    """To six significant figures, which suits counts and proportions alike."""
    decimals = 5 - np.floor(np.log10(np.maximum(values, 1e-7)))
    scale = 10 ** np.maximum(decimals, 0)
    return np.round(values * scale) / scale


def _output(
    kind: str, output: OutputType, quantiles: Floats, question: Question
) -> tuple[Sequence[object], Floats]:
    if kind == "quantile":
        labels = sorted(output.ids.allowed, key=float)
        return labels, at_levels(quantiles, [float(label) for label in labels])
    if kind == "median":
        return [None], at_levels(quantiles, [0.5])
    if kind == "mean":
        return [None], at_levels(quantiles, _evenly(_STEPS_OF_A_MEAN)).mean(axis=1, keepdims=True)
    if kind == "sample":  # each path keeps to one quantile at every horizon
        count = output.samples["min_samples_per_task"]
        return range(1, count + 1), at_levels(quantiles, _evenly(count))
    raise UserError(f"the hub requires a {kind} of {question.target.name!r}, which is not forecast")


def _evenly(count: int) -> list[float]:
    return [(step + 0.5) / count for step in range(count)]


def _number_samples(rows: pd.DataFrame, output: OutputType) -> pd.DataFrame:
    """Rows share a sample's number only within the hub's compound task."""
    apart = output.samples.get("compound_taskid_set") or list(rows.columns[: -len(OUTPUT_COLUMNS)])
    first = rows.groupby(apart, dropna=False).ngroup() * output.samples["min_samples_per_task"]
    return rows.assign(output_type_id=(first + rows["output_type_id"]).astype(str))


def file_content(rows: pd.DataFrame, hub: Hub, formats: Sequence[str]) -> tuple[str, bytes]:
    """The suffix and bytes of a submission: CSV if the hub takes it, or else Parquet."""
    text = rows.to_csv(index=False, na_rep="NA", lineterminator="\n", float_format="%.12g").encode()
    if "csv" in formats:
        return "csv", text
    if "parquet" not in formats:
        raise UserError(f"the hub takes neither CSV nor Parquet, only {', '.join(formats)}")
    from pyarrow import csv, parquet

    options = csv.ConvertOptions(column_types=hub.schema, strings_can_be_null=True)
    content = io.BytesIO()
    parquet.write_table(csv.read_csv(io.BytesIO(text), convert_options=options), content)
    return "parquet", content.getvalue()
