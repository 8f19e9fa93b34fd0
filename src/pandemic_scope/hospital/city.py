"""A population's statistics files: its ages, and the sizes of its households, schools and so on."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.data.cells import readings
from pandemic_scope.data.hints import Hints
from pandemic_scope.data.table import read_headerless
from pandemic_scope.errors import UserError

NAMES = ["age", "households", "schools", "workplaces", "communities"]


def read_city(folder: Path) -> dict[str, pd.Series]:
    """For each of ``NAMES``, how many there are of each age or size."""
    found = {}
    for name in NAMES:
        paths = sorted(folder.glob(f"{name}.*"))
        if not paths:
            raise UserError(f"{folder} has no {name} file; it needs {', '.join(NAMES)}")
        _, rows = next(readings(paths[0], Hints()))
        is_json = next((row[0] for _, row in rows if any(row)), "").startswith("[")
        found[name] = _wards(paths[0]) if is_json else _histogram(paths[0])
        if not found[name].sum() > 0:
            raise UserError(f"{paths[0]} counts nothing")
    return found


def _histogram(path: Path) -> pd.Series:
    """Lines of ``value, count``, whatever the file's name says. A range stands for its middle."""
    table = read_headerless(path, ["value", "count"])
    is_data = table.cells["value"].str.match(r"\d").cummax()  # a header, or a title, may come first
    table = replace(table, cells=table.cells[is_data])
    if table.cells.empty:
        raise UserError(f"{path} has no lines of value, count")
    ends = table.cells["value"].str.extract(r"^(\d+)(?:\s*-\s*(\d+)|\+)?$").astype(float)
    table.refuse("value", ends[0].isna(), "is neither a whole number nor a range such as 1-10")
    counts = table.numbers(["count"], counts=["count"])["count"]
    table.refuse("count", ~(counts >= 0), "must be a count of 0 or more")
    return counts.set_axis(ends.mean(axis=1))


def _wards(path: Path) -> pd.Series:
    try:
        sizes = np.array([ward["totalPopulation"] for ward in json.loads(path.read_bytes())], float)
    except (ValueError, KeyError, TypeError) as error:
        raise UserError(f"{path} must list wards, each with a totalPopulation: {error!r}") from None
    if not (sizes >= 0).all():
        raise UserError(f"{path}: each totalPopulation must be 0 or more")
    return pd.Series(1.0, sizes)
