"""The place of each row of influenza counts, and the wider ones that it can be chosen by."""

import pandas as pd

from pandemic_scope.data.country_names import find_place, name_key
from pandemic_scope.data.gazetteer import Level, certain_countries
from pandemic_scope.data.table import Table
from pandemic_scope.data.totals import is_total_name

PLACES = """place country country_area_territory location state region country_code country_name
    location_name province county city""".split()  # noqa: SIM905
# The first letters of a WHO region's name in either layout, and what people call it.
_WHO_REGIONS = {
    "Africa": ("afr",),
    "Americas": ("amr", "regionoftheamer"),
    "Eastern Mediterranean": ("emr", "eastern"),
    "Europe": ("eur",),
    "South-East Asia": ("sea", "southeast"),
    "Western Pacific": ("wpr", "western"),
}


def places_of(table: Table, times: pd.DataFrame) -> pd.DataFrame:
    """Each row's ``place`` and ``code``, its ``group``, and any ``alias`` of the place.

    Where the first column of places repeats one of the ``times``, another may name its parts.
    """
    cells = table.cells.reindex(columns=[*PLACES, "whoregion", "region_type"], fill_value="")
    column = table.first_of(PLACES) or "place"
    places = cells[column]
    groups = cells["whoregion"].map(
        {name: _who_region(name) for name in cells["whoregion"].unique()}
    )
    others = [name for name in PLACES if name in table.cells and name != column]
    aliases = cells[others[0]] if others else places
    if times.assign(place=places).duplicated().any():
        for narrower in others:
            if not times.assign(place=places, part=cells[narrower]).duplicated().any():
                column, groups, aliases = narrower, places, cells[narrower]
                is_shared = groups.groupby(aliases).transform("nunique") > 1
                places = aliases.mask(
                    is_shared | (aliases == ""), (groups + " " + aliases).str.strip()
                )
                break
    names = list(places.unique())
    if "region_type" in table.cells:  # ILINet's, whose Georgia is not the country
        places = places.mask(cells["region_type"].str.lower() == "national", "United States")
        names = ["United States"]
    codes = places.replace(certain_countries(names, level_of(column)))
    return pd.DataFrame({"place": places, "code": codes, "group": groups, "alias": aliases})


def level_of(column: str) -> Level:
    """What the name of a column of places says that they are."""
    if column in ("state", "province"):
        return "state"
    if column in ("county", "city"):
        return "county"
    return "any" if column in ("place", "location", "location_name", "region") else "country"


def in_region(rows: pd.DataFrame, wanted: str | None, files: str) -> pd.DataFrame:
    """The rows of one place or group. None keeps all, as does World if no place has that name."""
    if wanted is None or (rows["place"] == "").all():
        return rows
    places = rows.drop_duplicates("place")
    known = dict.fromkeys(filter(None, places["group"])) | dict(
        zip(places["place"], places["code"], strict=True)
    )
    keys = set(map(name_key, known))
    if is_total_name(wanted) and name_key(wanted) not in keys:
        return rows
    aliased = places[places["alias"].map(name_key) == name_key(wanted)]
    if len(aliased) and name_key(wanted) not in keys:
        return rows[rows["place"].isin(aliased["place"])]
    name = find_place(wanted, known, files)
    return rows[(rows["place"] == name) | (rows["group"] == name)]


def _who_region(name: str) -> str:
    matches = (known for known, starts in _WHO_REGIONS.items() if name_key(name).startswith(starts))
    return next(matches, name)
