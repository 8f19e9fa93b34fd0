"""The starter data: real airports, routes and populations that ship in the package."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pandemic_scope.core.storage import atomic_folder
from pandemic_scope.data.table import Layout, read_table

PACKAGED = Path(__file__).with_name("starter_data")
_DVC_HASH = "8bc521898abb3975faaf02e6a316a019.dir"  # of its three tables, as data.dvc has it

# For each file, its text columns and its numeric ones.
_COLUMNS = {
    "countries.csv": (["code", "iso2", "name", "continent"], ["population"]),
    "airports.csv": (["code", "name", "country"], ["latitude", "longitude"]),
    "routes.csv": (["origin", "destination"], []),
}


@dataclass(frozen=True)
class AirTables:
    """What a world is built from. Each frame is indexed by line and names its file in ``attrs``."""

    countries: pd.DataFrame  # code, iso2, name, continent, population
    airports: pd.DataFrame  # code, name, country (iso2), latitude, longitude
    routes: pd.DataFrame  # origin, destination (airport codes)


def names_the_starter(raw: Path) -> bool:
    """Whether the data.dvc that tracks ``raw``, if there is one, is that of the starter data."""
    tracked = raw.parent.parent / "data.dvc"
    return not tracked.exists() or _DVC_HASH in tracked.read_text(encoding="utf-8")


def place_starter_data(raw: Path) -> bool:
    """Copy the starter data to a project's data/raw, and return whether it did.

    It does not if something is there already, or if data.dvc names a team's own data.
    """
    if (raw.exists() and any(raw.iterdir())) or not names_the_starter(raw):
        return False
    with atomic_folder(raw) as draft:
        for name in _COLUMNS:
            shutil.copyfile(PACKAGED / name, draft / name)
    return True


def read_starter_file(folder: Path, name: str) -> pd.DataFrame:
    text, numeric = _COLUMNS[name]
    table = read_table(folder / name, Layout([*text, *numeric]))
    frame = table.cells[text].replace("", None)
    for column in text:
        if column != "name":
            frame[column] = frame[column].str.upper()
    if numeric:
        frame = frame.join(table.numbers(numeric, counts=[c for c in numeric if c == "population"]))
    frame.attrs["file"] = str(folder / name)
    return frame


def read_starter(folder: Path = PACKAGED) -> AirTables:
    return AirTables(*(read_starter_file(folder, name) for name in _COLUMNS))
