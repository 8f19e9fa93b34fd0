"""Find the column, or the two columns, that name a table's places."""

from collections.abc import Sequence

import pandas as pd

from pandemic_scope.data.country_names import one_spelling
from pandemic_scope.data.table import Table

# Of those that a table has, the first that tells most places apart is used.
PLACES = [
    *("location", "place", "geo_value", "jurisdiction", "county", "admin2", "district", "city"),
    *("municipality", "hospital", "province", "province_state", "state", "region", "country"),
    *("country_region", "countries_and_territories", "country_area_territory", "entity"),
    *("country_name", "area", "geography", "geo", "location_name", "area_name", "fips"),
    *("iso_code", "iso3", "country_code", "code"),
]
NAMES = ["location_name", "place_name", "area_name", "combined_key", "name"]
_PROVINCES = ("province", "province_state", "state", "region")
_NO_PLACE = ["", "X"]  # as ILINet writes it


def places_of(table: Table, labels: Sequence[str], times: pd.DataFrame) -> pd.DataFrame | None:
    """Each row's ``place``, its ``name``, and the ``part`` of it, if parts are to be summed.

    ``times`` has each row's target and dates. If those repeat and no known header tells the rows
    apart, one of the other ``labels`` may.
    """
    cells, has_repeats = table.cells, times.duplicated().any()
    known = [name for name in PLACES if name in cells and not cells[name].isin(_NO_PLACE).all()]
    sizes = {name: cells[name].nunique() for name in known}
    mapped = [name for name in known if table.hints and name in table.hints.columns]
    if has_repeats and not known:
        others = (name for name in [*NAMES, *labels] if name in cells)
        known = [name for name in others if cells[name].nunique() > 1][:1]
        sizes = dict.fromkeys(known, 0)
    if not known:
        return None
    complete = [name for name in known if (cells[name] != "").all()]
    if mapped or known[0] in ("location", "place") or not complete:
        column = (mapped or known)[0]
    else:
        column = max(complete, key=sizes.__getitem__)
    table.refuse(column, cells[column] == "", "must name a place")
    name = table.first_of(name for name in NAMES if name != column)
    if column == "fips":
        name = name or next((other for other in complete if other != column), None)
    places = _respelled(cells[column], times)
    rows = pd.DataFrame({"place": places, "part": "", "name": cells[name] if name else ""})
    for other in known if has_repeats else []:
        if other in (column, name) or (cells[other].groupby(rows["place"]).nunique() < 2).all():
            continue
        if other in complete and not mapped and sizes[other] <= sizes[column]:
            rows["place"] += ", " + cells[other]  # as counties share names across states
        elif other in _PROVINCES:
            rows["part"] = cells[other]
    return rows


def _respelled(places: pd.Series, times: pd.DataFrame) -> pd.Series:
    """NORTH is North, unless both report on the same days, as wards 1-12 and 11-2 would."""
    merged = one_spelling(places, {})
    if merged.equals(places):
        return places
    before, after = (times.assign(place=one).duplicated().sum() for one in (places, merged))
    return merged if after == before else places
