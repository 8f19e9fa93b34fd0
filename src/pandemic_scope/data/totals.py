"""Find the places that are sums of others, by their names or by their values."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandemic_scope.data.country_names import country_code, known_countries, name_key
from pandemic_scope.data.gazetteer import certain_countries, is_territory
from pandemic_scope.data.messages import Messages

BY_NAME = "its name says that it is a total"
BY_VALUE = "it is the sum of the others"
NEARLY = "it is named like the whole, and is close to the sum of the others"
SUBTOTAL = "it is the sum of some of the others"
GROUP = "it is a group of countries"

_TOTAL = re.compile(
    r"(grand|national|state|country|overall)?(total[esi]?|totaal|totales|sum)(all|general|national)?"
    r"|total(of)?all\w*|world(wide|total)?|global|overall|combined|national|nationwide|statewide"
    r"|countrywide|wholecountry|nacional|nazionale|gesamt|insgesamt|summe|bundesweit|bundesgebiet"
    r"|todos|todas|tous|tutti|alle|ensemble|both(sexes)?|persons"
    r"|all(regions|states|provinces|counties|districts|countries|areas|places|locations|sites"
    r"|ages?|agegroups|sexes|genders|groups|hospitals|persons)?"
)
_SUBTOTAL = re.compile(r"(?i)(^|\W)(sub-?)?total(\W|$)")
_CONTINENTS = {
    "africa": "AF",
    "asia": "AS",
    "europe": "EU",
    "europeanunion": "EU",
    "eueea": "EU",
    "northamerica": "NA",
    "southamerica": "SA",
    "oceania": "OC",
}
_GROUP = re.compile(r"(high|low|uppermiddle|lowermiddle)income(countries)?|\w+excl\w+")

_FEWEST_CASES = 30  # with fewer, places add up to each other by chance
_MOST_PLACES = 400  # for the search for subtotals, whose time grows with their square


def is_total_name(name: str) -> bool:
    """Whether the name means all the places, or all the groups: Total, All ages, World."""
    return _TOTAL.fullmatch(name_key(name)) is not None


def find_totals(
    values: pd.DataFrame, parent: str = "", messages: Messages | None = None
) -> dict[str, str]:
    """The columns that must not be added to the others, each with the reason.

    ``values`` has a row for each time, in order, and a column for each place: new counts, running
    totals or beds. ``parent`` names what the places are parts of. A place that may be a total,
    but need not be, is kept, and ``messages`` gets a warning.
    """
    names = [str(name) for name in values.columns]
    totals = _by_name(names)
    if len(totals) == len(names):
        return {}
    parts = [name for name in names if name not in totals]
    grid = values.set_axis(names, axis=1)[parts].to_numpy(float)
    if len(parts) > 2:
        totals |= {parts[position]: SUBTOTAL for position in _exact_sums(grid)}
    leaves = [position for position, name in enumerate(parts) if name not in totals]
    has_whole = any(map(is_total_name, totals))
    if len(parts) > 1 and not has_whole:
        largest = int(np.nansum(grid, axis=0).argmax())
        hinted = [position for position in leaves if parts[position] == ""]
        for position in dict.fromkeys([largest, *hinted]):
            others = [other for other in leaves if other != position]
            name, siblings = parts[position], [parts[other] for other in others]
            reason = _whole(name, grid[:, position], grid[:, others], siblings, parent, messages)
            if reason:
                return totals | {name: reason}
    return totals


def grand_total(totals: Mapping[str, str]) -> str | None:
    """Of what ``find_totals`` found, the one that stands for all the places."""
    return next((name for name, reason in totals.items() if reason not in (SUBTOTAL, GROUP)), None)


def _by_name(names: list[str]) -> dict[str, str]:
    totals = {name: BY_NAME for name in names if is_total_name(name)}
    others = [name for name in names if name not in totals]
    subtotals = [name for name in others if _SUBTOTAL.search(name)]
    if len(subtotals) < len(others):
        totals |= dict.fromkeys(subtotals, SUBTOTAL if len(subtotals) > 1 or totals else BY_NAME)
    groups = [
        name for name in others if name_key(name) in _CONTINENTS or _GROUP.fullmatch(name_key(name))
    ]
    if groups:
        # Europe beside China and Peru is a place like them. Beside Spain it is a sum.
        codes = [code for code in map(country_code, others) if code]
        continents = set(known_countries()["continent"][codes])
        for name in groups:
            continent = _CONTINENTS.get(name_key(name))
            if continent in continents or (continent is None and codes):
                totals[name] = GROUP
    return totals


def _changes(grid: np.ndarray) -> np.ndarray:
    """Running totals as new counts, whose noise is independent from one time to the next."""
    steps = np.diff(grid, axis=0, prepend=0)
    return steps if np.sum(steps < 0) <= 0.05 * np.sum(steps != 0) else grid


def _exact_sums(grid: np.ndarray) -> list[int]:
    """The columns that are exactly the sum of two or more smaller ones.

    Taken from the smallest up, such a column adds no dimension to those before it. That shows only
    if there are more times than places.
    """
    if grid.shape[1] > _MOST_PLACES:
        return []
    complete = grid[~np.isnan(grid).any(axis=1)]
    grid = _changes(complete if len(complete) > grid.shape[1] + 2 else np.nan_to_num(grid))
    sizes = np.abs(grid).sum(axis=0)
    order = np.argsort(sizes, kind="stable")[np.sort(sizes) > 0]
    if not 2 < len(order) < len(grid) - 1:
        return []
    is_dependent = np.abs(np.diagonal(np.linalg.qr(grid[:, order], "r"))) < 1e-9 * sizes[order]
    basis, candidates = grid[:, order[~is_dependent]], order[is_dependent]
    weights = np.linalg.lstsq(basis, grid[:, candidates])[0].round()
    is_sum = np.isin(weights, [0, 1]).all(axis=0) & (weights.sum(axis=0) > 1)
    is_sum &= np.isclose(basis @ weights, grid[:, candidates], rtol=1e-9).all(axis=0)
    is_sum &= (sizes[candidates] >= _FEWEST_CASES) & ((grid[:, candidates] != 0).sum(axis=0) > 4)
    return candidates[is_sum].tolist()


def _whole(
    name: str,
    own: np.ndarray,
    parts: np.ndarray,
    siblings: list[str],
    parent: str,
    messages: Messages | None,
) -> str | None:
    """Why this place is the total of all the others, if it is."""
    is_shared = ~np.isnan(own) & ~np.isnan(parts).all(axis=1)
    own, summed = own[is_shared], np.nansum(parts[is_shared], axis=1)
    if not (own.sum() > 0 and summed.sum() > 0):
        return None
    is_several = np.sum(np.nansum(parts, axis=0) > 0) > 1
    layers = max(round(summed.sum() / own.sum()), 1)  # 2, with regions and their states both there
    if is_several and layers <= 3 and _is_sum(own, summed / layers):
        if layers == 1:
            return BY_VALUE
        if len(siblings) > 2 * layers:
            if messages:
                messages.warn(
                    f"the places beside {name} add up to {layers} times its count, so some are"
                    f" sums of others: use {name} for the whole"
                )
            return BY_VALUE

    ratio = summed.sum() / own.sum()
    is_never_less = np.mean(own >= 0.98 * summed) >= 0.95
    is_country = _is_only_country(name, siblings)
    is_named_like_whole = name == "" or name_key(name) == name_key(parent) or is_country
    if is_named_like_whole and is_never_less and 0.85 <= ratio <= 1.02:
        return NEARLY
    # JHU gives a mainland with no province's name, beside the country's territories.
    if not is_never_less or np.mean([is_territory(sibling) for sibling in siblings]) >= 0.5:
        return None
    if is_country and country_code(name) == "USA":
        return "it is the country that the others are in"
    if name == "" and parent:
        if messages:
            messages.warn(
                f"the rows of {parent} that name no part were taken for its total, though its"
                f" named parts add up to only {ratio:.0%} of them"
            )
        return "it names no part, and is never less than the sum of the others"
    if messages and is_several and (is_country or (ratio >= 0.9 and len(own) >= 10)):
        messages.warn(
            f"{name} is never less than the other places together, which come to {ratio:.0%} of"
            " it. It was read as one more place; if it is their total, a sum of all counts it twice"
        )
    return None


def _is_sum(own: np.ndarray, summed: np.ndarray) -> bool:
    """Equal, or far closer than the counting noise of two separate places would allow."""
    own, summed = _changes(np.column_stack([own, summed])).T
    is_active = (own != 0) | (summed != 0)
    misses = (own - summed)[is_active]
    if len(misses) < 3 or np.abs(own).sum() < _FEWEST_CASES:
        return False
    if np.mean(np.abs(misses) < 1e-6) >= 0.8 and abs(misses.sum()) <= 0.1 * own.sum():
        return True
    are_counts = not (own % 1).any()
    return are_counts and len(misses) >= 10 and np.sum(misses**2) < 0.1 * np.abs(own).sum()


def _is_only_country(name: str, siblings: list[str]) -> bool:
    """Whether this is a country among places that are not, and are not the rest of the world."""
    if not country_code(name):
        return False
    countries = certain_countries([name, *siblings])
    others = [other for other in countries if other != name and not is_territory(other)]
    is_rest = any(re.search("(?i)other|rest|ship|world|outside", other) for other in siblings)
    return name in countries and not others and not (is_rest and len(siblings) < 4)
