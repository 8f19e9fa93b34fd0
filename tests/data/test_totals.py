import numpy as np
import pandas as pd
import pytest

from pandemic_scope.data.gazetteer import certain_countries
from pandemic_scope.data.messages import Messages
from pandemic_scope.data.totals import find_totals, grand_total


def counts(seed=0, times=40, **means):
    draws = np.random.default_rng(seed).poisson(list(means.values()), (times, len(means)))
    return pd.DataFrame(draws, columns=list(means), dtype=float)


PARTS = counts(Ash=30, Birch=50, Cedar=20, Deal=70)


@pytest.mark.parametrize("name", ["TOTAL", "All regions", "Total (all)", "Gesamt", "Varnland", ""])
@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("times", [4, 40])
def test_a_total_is_found_whatever_it_is_called(name, cumulative, times):
    values = PARTS.assign(**{name: PARTS.sum(axis=1)}).head(times)
    totals = find_totals(values.cumsum() if cumulative else values)
    assert (list(totals), grand_total(totals)) == ([name], name)


@pytest.mark.parametrize("seed", range(30))
def test_a_place_as_large_as_the_others_together_is_no_total(seed):
    scale = 10.0 ** (seed % 5 - 1)
    values = counts(seed, Ash=5 * scale, Birch=3 * scale, Cedar=2 * scale)
    assert find_totals(values) == find_totals(values.cumsum()) == {}


def test_regions_between_a_country_and_its_states_are_found():
    values = PARTS.assign(North=PARTS["Ash"] + PARTS["Birch"], South=PARTS["Cedar"] + PARTS["Deal"])
    assert set(find_totals(values)) == {"North", "South"}
    assert grand_total(find_totals(values)) is None
    totals = find_totals(values.assign(Varnland=PARTS.sum(axis=1)))
    assert (set(totals), grand_total(totals)) == ({"North", "South", "Varnland"}, "Varnland")


def test_a_total_may_hold_cases_of_no_known_place():
    whole, messages = (PARTS.sum(axis=1) * 1.08).round(), Messages()
    assert list(find_totals(PARTS.assign(Portugal=whole))) == ["Portugal"]
    assert list(find_totals(PARTS.assign(Varnland=whole), parent="Varnland")) == ["Varnland"]
    assert list(find_totals(PARTS.assign(US=whole * 9))) == ["US"]
    assert find_totals(PARTS.assign(Elm=whole), messages=messages) == {}
    assert "Elm is never less" in messages.warnings[0]


def test_a_mainland_is_added_to_its_territories():
    values = counts(Greenland=2, Bermuda=3).assign(**{"": 500.0})
    assert find_totals(values, parent="Denmark") == {}


def test_a_continent_is_a_sum_only_beside_its_countries():
    assert list(find_totals(counts(Europe=90, Spain=30, Peru=50))) == ["Europe"]
    assert find_totals(counts(Europe=60, China=30, Peru=50)) == {}


@pytest.mark.parametrize(
    ("names", "level", "certain"),
    [
        (["Georgia"], "country", ["GEO"]),
        (["Georgia"], "any", []),
        (["Georgia", "Armenia"], "any", ["GEO", "ARM"]),
        (["Georgia", "Alabama", "US"], "any", ["USA"]),
        (["Georgia", "Guam", "Ohio"], "state", ["GUM"]),
        (["Luxembourg", "Namur", "Liège"], "any", []),
        (["Luxembourg"], "any", ["LUX"]),
        (["CA", "IN", "GA"], "any", []),
        (["CA", "IT", "FR"], "any", ["CAN", "ITA", "FRA"]),
        (["Jersey", "Peru"], "county", []),
        (["NA", "N/A"], "country", ["NAM"]),
    ],
)
def test_a_name_is_a_country_only_where_that_is_certain(names, level, certain):
    assert list(certain_countries(names, level).values()) == certain
