"""What publishers call the columns of a table of cases."""

import re

from pandemic_scope.data.dating import ANY_DATE, DATE_PARTS
from pandemic_scope.data.days import DATE_ALIASES
from pandemic_scope.data.gazetteer import Level
from pandemic_scope.data.headers import DATE_HEADERS, Layout, column_key

_SERIES_NAMES = {
    "cases": ["cases", "confirmed", "confirmed_cases", "infected", "infections"],
    "deaths": ["deaths", "dead", "deceased", "fatalities"],
    "recoveries": ["recoveries", "recovered"],
}
SERIES = list(_SERIES_NAMES)
# New counts, running totals, a header that does not say which, and sums over a week or a month.
FORMS = {name: [f"new_{name}", f"total_{name}", name, f"weekly_{name}"] for name in SERIES}

CODES = ["iso_code", "iso3", "countryterritory_code", "country_code", "code", "geo_id"]
# What each column's places are. The first that a table has gives its regions.
PLACES: dict[str, Level] = {
    "country": "country",
    "country_region": "country",
    "countries_and_territories": "country",
    "location": "any",
    "entity": "any",
    "country_name": "country",
    "region": "any",
    "state": "state",
    **dict.fromkeys(CODES[:4], "country"),
    **dict.fromkeys(CODES[4:], "any"),
    "province": "state",
    "location_name": "any",
    "place": "any",
    "area": "any",
    **dict.fromkeys(["county", "district", "municipality", "city", "fips"], "county"),
}
PARTS = ["region", "state", "province", "location", "location_name", "place", "area"]
PARTS += ["county", "district", "municipality", "city"]
GROUPS = ["age_group", "age", "sex", "group"]

# A table may have a row for each series, which one column names and another counts.
INDICATORS = ["indicator", "target", "variable", "case_type", "type", "status", "metric"]
INDICATORS += ["outcome"]
VALUES = {
    "value": "",
    "observation": "",
    "count": "",
    "n": "",
    "cases": "",
    "weekly_count": "new_",
    "cumulative_count": "total_",
}

# A line list has a row for each patient.
CASE_DATES = ["onset_date", "specimen_date", "confirmation_date", "notification_date"]
PATIENT_COLUMNS = ["case_id", "id", "death_date", "outcome", "outcome_date"]
# The Robert Koch Institute's rows are batches of patients, with a mark for those withdrawn today.
RKI_COUNTS = {"cases": "anzahl_fall", "deaths": "anzahl_todesfall"}
RKI_MARKS = {"cases": "neuer_fall", "deaths": "neuer_todesfall"}

_PREFIXES = {"": "", "new_": "new_", "daily_": "new_", "total_": "total_", "cumulative_": "total_"}
_ALIASES = {
    **DATE_ALIASES,
    **{
        prefix + name: standard + series
        for series, names in _SERIES_NAMES.items()
        for name in names
        for prefix, standard in _PREFIXES.items()
    },
    **{f"pop_data{year}": "population" for year in range(2018, 2024)},
    "province_state": "province",
}
# Taken only if no column has the name already.
_OTHER_HEADERS = {
    "total_cases": "totale_casi faelle_gesamt",
    "new_cases": "nuovi_positivi faelle_neu",
    "total_deaths": "deceduti",
    "total_recoveries": "dimessi_guariti",
    "population": "pop bevoelkerung",
    "country": "stato country_territory country_area_territory",
    "region": "denominazione_regione region_name",
    "state": "bundesland bundesland_id state_name geo_value jurisdiction",
    "province": "denominazione_provincia province_name prname prefecture canton",
    "area": "area_name",
    "county": "admin2 county_name landkreis id_landkreis landkreis_id",
    "district": "district_name health_zone",
    "municipality": "municipality_name",
    "age_group": "age_band age_range altersgruppe",
    "sex": "gender geschlecht",
    "as_of": "issue issue_date vintage",
    "case_id": "patient_id case_no case_number patient_no patient_number patient",
    "id": "record_id",
    "outcome": "died death_yn vital_status patient_status final_outcome",
}
_BY_LETTERS = {
    header.replace("_", ""): name
    for name, headers in _OTHER_HEADERS.items()
    for header in headers.split()
}
_EVENTS = {
    "onset_date": "onset|onset symptoms?|symptoms?",
    "death_date": "death|died|deceased",
    "outcome_date": "outcome",
    "specimen_date": "specimen|sampled?|test(ed)?",
    "confirmation_date": "confirm(ed|ation)|diagnos(ed|is)",
    "notification_date": "notifi(ed|cation)|report(ed)?",
}
_DATE_FILLERS = {"date", "dt", "of", "case", "lab", "illness", "collection"}
_SERIES_WORDS = {
    "deaths": {"death", "deaths", "dead", "deceased", "fatalities"},
    "recoveries": {"recovered", "recoveries", "cured"},
    "cases": {"case", "cases", "confirmed", "conf", "positive", "positives", "infections"},
}
_FORM_WORDS = {
    "total_": {"cum", "cumul", "cumulative", "accumulated"},
    "weekly_": {"weekly", "monthly"},
    "new_": {"new", "daily", "increase", "inc", "incident"},
}
_FILLERS = {"number", "num", "no", "n", "of", "s", "count", "reported", "covid", "19", "wk", "and"}


def recognise(key: str) -> str | None:
    """The name of a column whose header is none of the usual ones, but has only known words."""
    if name := _BY_LETTERS.get(key.replace("_", "")):
        return name
    if name := series_named(key):
        return name
    words = set(key.split("_"))
    event = " ".join(sorted(words - _DATE_FILLERS))
    if event == "onset" or words & {"date", "dt"}:
        return next((name for name, own in _EVENTS.items() if re.fullmatch(own, event)), None)
    return None


def series_named(text: str) -> str | None:
    """``total_cases`` for ``Cumulative no. of cases``, and None for ``cases_per_100k``."""
    key = re.sub(r"_?28_?days|_by_[a-z]+_date$", "", column_key(text))
    words = set(re.findall(r"[a-z]+|\d+", key)) - _FILLERS
    if "confirmed" in words:
        words -= {"probable", "suspected"}
    series = next((name for name, own in _SERIES_WORDS.items() if words & own), None)
    if series is None:
        return None
    rest = words - _SERIES_WORDS[series] - {"confirmed", "total", "totals", "tot"}
    if rest.difference(*_FORM_WORDS.values()):
        return None
    usual = "total_" if words & {"total", "totals", "tot"} else ""
    return next((form for form, own in _FORM_WORDS.items() if words & own), usual) + series


def is_usual(header: str) -> bool:
    """Whether this is one of the usual headers, and not one that was recognised by its words."""
    return column_key(header).replace("_", "") in LONG.by_letters


_DATES = "|".join([ANY_DATE, *CASE_DATES, "death_date"])
_CONTENT = [*FORMS["cases"], *FORMS["deaths"], *VALUES, *RKI_COUNTS.values()]
_CONTENT += [*PATIENT_COLUMNS, *FORMS["recoveries"]]
_OPTIONAL = [*PLACES, *GROUPS, *INDICATORS, *DATE_PARTS, *RKI_MARKS.values(), *_CONTENT]
_OPTIONAL += ["population", "as_of"]

LONG = Layout([_DATES, "|".join(_CONTENT)], _ALIASES, _OPTIONAL, recognise)
DATED = Layout([_DATES], _ALIASES, _OPTIONAL, recognise)
WIDE = Layout(["|".join(PLACES), DATE_HEADERS], _ALIASES, [*GROUPS, "population"], recognise)
