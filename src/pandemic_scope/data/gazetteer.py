"""Say which of a table's places are certainly countries, and so have a known population."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from pandemic_scope.data.country_names import country_code, known_countries, name_key

# What a column's header says that its places are.
Level = Literal["country", "any", "state", "county"]

WORLD_POPULATION = 7.8e9  # in 2020

# These have codes and populations of their own, and are listed as provinces of other countries.
_TERRITORIES = set(
    """ABW AIA ALA ASM BES BLM BMU CCK COK CUW CXR CYM FLK FRO GGY GIB GLP GRL GUF GUM HKG IMN JEY
    MAC MAF MNP MSR MTQ MYT NCL NFK NIU PCN PRI PYF REU SHN SJM SPM SXM TCA TKL TWN VGB VIR
    WLF""".split()  # noqa: SIM905
)
# Countries whose names are also those of states, provinces or counties elsewhere.
_SHARED_NAMES = {"georgia", "luxembourg", "mexico", "niger", "jersey", "lebanon", "granada"}
# The codes of the states of the USA, Canada, Brazil, Australia, Switzerland, Germany and India that
# are also the codes of countries.
_SHARED_CODES = set(
    """AL AR AS AZ CA CO DE GA GU ID IL IN KY LA MA MD ME MN MO MP MS MT NC NE PA PR SC SD TN VA VI
    NL NU PE SK YT AM BA ES RO RS SE TO SA AG AI BE BL BS FR GE GL GR LU SG SH SO SZ TG BB BW BY MV
    NI SL SN ST TH BR CH MH ML MZ TR NA""".split()  # noqa: SIM905
)


def is_territory(name: str) -> bool:
    return len(name) > 3 and country_code(name) in _TERRITORIES


def certain_countries(names: Sequence[str], level: Level = "any") -> dict[str, str]:
    """The three-letter code of each of a column's places that is certainly that country.

    Georgia is the country under the header Country, or beside Armenia and Turkey. Under State, or
    beside Alabama, it is not. Nor is CA Canada beside NY.
    """
    found = {name: code for name in names if (code := country_code(name))}
    if level == "country":
        return found
    spelt_out = {name: code for name, code in found.items() if len(name) > 3}
    plain = [name for name in spelt_out if name_key(name) not in _SHARED_NAMES]
    sovereign = [name for name in plain if not is_territory(name)]
    are_countries = bool(sovereign) and len(spelt_out) > len(names) / 2
    if level == "county":
        return {}
    if level == "state" and not (are_countries and len(sovereign) > 1):
        return {name: code for name, code in spelt_out.items() if is_territory(name)}

    certain = spelt_out if are_countries else {name: spelt_out[name] for name in plain}
    if len(names) == 1 and name_key(names[0]) != "georgia":
        certain = spelt_out
    codes = {name: code for name, code in found.items() if name not in spelt_out}
    are_codes = len(found) >= 0.9 * len(names) and any(
        name.upper() not in _SHARED_CODES for name in codes
    )
    return certain | {
        name: code
        for name, code in codes.items()
        if are_codes or name.upper() in ("US", "USA", "UAE")
    }


def population_of(code: str | None) -> float | None:
    known = known_countries()["population"].get(code)
    return None if known is None else float(known)


def joint_population(codes: Iterable[str | None]) -> float | None:
    """Of several places together: the world's if they hold most of it, or else their sum."""
    populations = [population_of(code) for code in codes]
    known = sum(filter(None, populations))
    if known > WORLD_POPULATION / 2:
        return WORLD_POPULATION
    return None if None in populations else known


def coded_countries(code_by_name: Mapping[str, str], level: Level) -> dict[str, str]:
    """Like ``certain_countries``, for places that also have a column of codes."""
    found = certain_countries(list(code_by_name), level)
    if level in ("state", "county"):
        return found
    # Beside provinces, a code is their country's, or their own.
    are_countries = level == "country" or len(found) > len(code_by_name) / 2
    for name, written in code_by_name.items():
        code = country_code(written)
        is_missing = written.upper() == "NA"  # as R writes it
        is_borne_out = code == country_code(name) and len(name) > 3
        if code and (is_borne_out or (are_countries and not is_missing and name not in found)):
            found[name] = code
    return found
