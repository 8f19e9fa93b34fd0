"""Match what people call a country to its three-letter code."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache

import pandas as pd

from pandemic_scope.data.starter import PACKAGED, read_starter_file
from pandemic_scope.errors import UserError, suggestion

# How JHU, the WHO, the ECDC, the World Bank and everyday speech differ from GeoNames.
_ALIASES = {
    "BES": ["Bonaire Sint Eustatius and Saba"],
    "BOL": ["Bolivia (Plurinational State of)"],
    "BRN": ["Brunei Darussalam"],
    "CIV": ["Cote d'Ivoire"],
    "COD": [
        "Congo (Kinshasa)",
        "Congo, Dem. Rep.",
        "Democratic Republic of Congo",
        "DR Congo",
        "DRC",
    ],
    "COG": ["Congo", "Congo (Brazzaville)", "Congo, Rep."],
    "CPV": ["Cape Verde"],
    "CZE": ["Czech Republic"],
    "ARE": ["UAE"],
    "FSM": ["Micronesia (Federated States of)"],
    "GBR": ["Great Britain", "UK", "United Kingdom of Great Britain and Northern Ireland"],
    "IRN": ["Iran (Islamic Republic of)"],
    "KGZ": ["Kyrgyz Republic"],
    "KOR": ["Korea, South", "Korea, Rep.", "Republic of Korea"],
    "LAO": ["Lao PDR", "Lao People's Democratic Republic"],
    "MAC": ["Macau"],
    "MDA": ["Republic of Moldova"],
    "MKD": ["Macedonia", "The former Yugoslav Republic of Macedonia"],
    "MMR": ["Burma"],
    "NLD": ["Netherlands (Kingdom of the)"],
    "PRK": ["Korea, North", "Democratic People's Republic of Korea"],
    "PSE": [
        "Palestine",
        "West Bank and Gaza",
        "West Bank and Gaza Strip",
        "occupied Palestinian territory",
    ],
    "RUS": ["Russian Federation"],
    "SVK": ["Slovak Republic"],
    "SWZ": ["Swaziland"],
    "SYR": ["Syrian Arab Republic"],
    "TCA": ["Turks and Caicos Is."],
    "TLS": ["East Timor", "Timor"],
    "TUR": ["Turkiye"],
    "TZA": ["United Republic of Tanzania"],
    "USA": ["United States of America"],
    "VAT": ["Holy See", "Vatican City"],
    "VEN": ["Venezuela (Bolivarian Republic of)"],
    "VNM": ["Viet Nam"],
    "XKX": ["Kosovo (in accordance with Security Council resolution 1244 (1999))"],
}
_NOT_APPLICABLE = re.compile(r"(?i)#?n ?[/.] ?a\.?")


def name_key(name: str) -> str:
    """A name without its letter case, accents, spaces and punctuation."""
    if _NOT_APPLICABLE.fullmatch(name.strip()):  # which is not NA, the code of Namibia
        return "n/a"
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"^the[\s_]|[\W_]", "", unaccented.casefold().strip())


def one_spelling(names: pd.Series, known: dict[str, str]) -> pd.Series:
    """Names that differ only as ``name_key`` ignores take their first spelling, which ``known``
    keeps.
    """
    first = {name: known.setdefault(name_key(name) or name, name) for name in names.unique()}
    return names.replace({name: usual for name, usual in first.items() if name != usual})


@cache
def known_countries() -> pd.DataFrame:
    """The packaged countries by code, with their name, continent and population."""
    files = [
        read_starter_file(folder, "countries.csv") for folder in (PACKAGED, PACKAGED / "no_airport")
    ]
    return pd.concat(files).set_index("code")


@cache
def _common_names() -> dict[str, str]:
    own = {name: code for c in ("iso2", "name") for code, name in known_countries()[c].items()}
    return own | {alias: code for code, aliases in _ALIASES.items() for alias in aliases}


class CountryNames:
    """Finds one of a given set of countries by code, name or common alias, in any letter case."""

    def __init__(self, name_by_code: Mapping[str, str]) -> None:
        self._spellings = {
            **{name: code for name, code in _common_names().items() if code in name_by_code},
            **{name: code for code, name in name_by_code.items()},
            **{code: code for code in name_by_code},
        }
        self._by_key = {name_key(name): code for name, code in self._spellings.items()}

    def find(self, name: str) -> str | None:
        return self._by_key.get(name_key(name))

    def hint(self, name: str) -> str:
        return suggestion(name, (spelling for spelling in self._spellings if len(spelling) > 2))

    def code(self, name: str) -> str:
        code = self.find(name)
        if code is None:
            raise UserError(f"unknown country {name!r}.{self.hint(name)}")
        return code


@cache
def every_country() -> CountryNames:
    return CountryNames(known_countries()["name"].to_dict())


def country_code(name: str) -> str | None:
    return every_country().find(name)


def find_place(wanted: str, code_by_name: Mapping[str, str | None], source: object) -> str:
    """The name under which a file lists a place that the user may have spelt another way."""
    key, code = name_key(wanted), country_code(wanted)
    matches = [name for name in code_by_name if name_key(name) == key] or [
        name for name, own in code_by_name.items() if own and own in (code, wanted.upper())
    ]
    if not matches:
        hint = suggestion(wanted, code_by_name)
        raise UserError(f"there is no region {wanted!r} in {source}.{hint}")
    if len(matches) > 1 and wanted not in matches:
        raise UserError(f"{wanted!r} could be {' or '.join(map(repr, matches))} in {source}")
    return wanted if wanted in matches else matches[0]
