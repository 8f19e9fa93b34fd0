"""A population's statistics files: its ages, and the sizes of its households, schools and so on."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope.errors import UserError
from pandemic_scope.sources.cells import readings
from pandemic_scope.sources.hints import Hints
from pandemic_scope.sources.spelling import to_number
from pandemic_scope.sources.table import read_headerless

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
    ends = table.cells["value"].str.extract(r"^(\d+)(?:\s*-\s*(\d+)|\+)?$").astype(float)
    counts = to_number(table.cells["count"], ".")
    is_header = (ends.index == ends.index[0]) & ends[0].isna() & counts.isna()
    table.refuse(
        "value", ends[0].isna() & ~is_header, "is neither a whole number nor a range such as 1-10"
    )
    table.refuse("count", ~(counts >= 0) & ~is_header, "must be a count of 0 or more")
    return counts[~is_header].set_axis(ends[~is_header].mean(axis=1))


def _wards(path: Path) -> pd.Series:
    try:
        sizes = np.array([ward["totalPopulation"] for ward in json.loads(path.read_bytes())], float)
    except (ValueError, KeyError, TypeError) as error:
        raise UserError(f"{path} must list wards, each with a totalPopulation: {error!r}") from None
    if not (sizes >= 0).all():
        raise UserError(f"{path}: each totalPopulation must be 0 or more")
    return pd.Series(1.0, sizes)
