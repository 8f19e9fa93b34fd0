"""Match what people call a country to its three-letter code."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache

from pandemic_scope.errors import UserError, suggestion
from pandemic_scope.sources.starter import PACKAGED, read_starter_file

_ALIASES = {
    "Burma": "MMR",
    "Cape Verde": "CPV",
    "Congo (Brazzaville)": "COG",
    "Congo (Kinshasa)": "COD",
    "Cote d'Ivoire": "CIV",
    "Czech Republic": "CZE",
    "DR Congo": "COD",
    "DRC": "COD",
    "East Timor": "TLS",
    "Great Britain": "GBR",
    "Korea, South": "KOR",
    "Macau": "MAC",
    "Republic of Korea": "KOR",
    "Russian Federation": "RUS",
    "Swaziland": "SWZ",
    "Turkiye": "TUR",
    "UAE": "ARE",
    "UK": "GBR",
    "United States of America": "USA",
}


def _key(name: str) -> str:
    unaccented = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"^the\s|\W", "", unaccented.casefold().strip())


@cache
def _common_names() -> dict[str, str]:
    countries = read_starter_file(PACKAGED, "countries.csv")
    pairs = [zip(countries[column], countries["code"], strict=True) for column in ("iso2", "name")]
    return {**dict(pairs[0]), **dict(pairs[1]), **_ALIASES}


class CountryNames:
    """Finds one of a given set of countries by code, name or common alias, in any letter case."""

    def __init__(self, name_by_code: Mapping[str, str]) -> None:
        self._spellings = {
            **{name: code for name, code in _common_names().items() if code in name_by_code},
            **{name: code for code, name in name_by_code.items()},
            **{code: code for code in name_by_code},
        }
        self._by_key = {_key(name): code for name, code in self._spellings.items()}

    def find(self, name: str) -> str | None:
        return self._by_key.get(_key(name))

    def hint(self, name: str) -> str:
        return suggestion(name, (spelling for spelling in self._spellings if len(spelling) > 2))

    def code(self, name: str) -> str:
        code = self.find(name)
        if code is None:
            raise UserError(f"unknown country {name!r}.{self.hint(name)}")
        return code
