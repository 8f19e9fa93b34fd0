import numpy as np
import pytest

from pandemic_scope.data.starter import place_starter_data, read_starter
from pandemic_scope.data.tourism import read_tourism
from pandemic_scope.data.worldbank import read_last_values
from pandemic_scope.epi.world.files import read_world, save_world
from pandemic_scope.epi.world.tourism import build_tourism, fill_volume
from pandemic_scope.errors import UserError
from support import compose_config, small_world


@pytest.fixture(scope="module")
def tourism_settings():
    return compose_config("world=tourism", "world.fill_trees=30").world


def test_the_starter_world(starter):
    tables = read_starter()
    assert (len(tables.airports), len(tables.routes)) == (3504, 50637)
    assert {"NAM", "GBR", "XKX"} <= set(starter.codes)
    assert starter.countries["departures"].sum() == pytest.approx(1.43e9)
    assert not starter.flow_matrix.diagonal().any()
    assert {"USA", "GBR", "DEU"} < set(starter.codes[starter.busiest_first[:5]])


def test_departures_are_shared_by_the_destinations_arrivals(starter):
    countries = starter.countries.set_index("code")
    flows = starter.flows.query("origin == 'NAM'").set_index("destination")["people_per_day"]
    arrivals = countries["arrivals"][flows.index]
    expected = countries.at["NAM", "departures"] / 365 * arrivals / arrivals.sum()
    np.testing.assert_array_equal(flows, expected.round())


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("spain", "ESP"),
        ("NA", "NAM"),
        ("UK", "GBR"),
        ("Côte d'Ivoire", "CIV"),
        ("netherlands", "NLD"),
    ],
)
def test_countries_match_by_name_code_or_alias(name, code, starter):
    assert starter.names.code(name) == code


def test_starter_data_never_overwrites_an_edit(tmp_path):
    assert place_starter_data(tmp_path / "raw")
    (tmp_path / "raw" / "routes.csv").write_text("mine")
    assert not place_starter_data(tmp_path / "raw")
    assert (tmp_path / "raw" / "routes.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("countries.csv", "CBX,", "CAX,", "line 3, column code: 'CAX' appears twice"),
        ("countries.csv", "9000.0,", "0,", "line 5, column population"),
        ("flows.csv", "CAX,CBX", "CAX,ZZZ", "line 2, column destination: 'ZZZ' is not a code"),
        ("flows.csv", "CAX,CBX", "CAX,CAX", "is also the origin"),
        ("flows.csv", "CAX,CBX", "CAX,CCX", "repeats a pair"),
        ("flows.csv", "9000.0", "-1", "must be 0 or more"),
        ("flows.csv", "9000.0", "2e7", "over the limit"),
        ("world.json", "1", "2", "upgrade Pandemic Scope"),
    ],
)
def test_a_faulty_world_folder_is_refused(file, old, new, message, tmp_path):
    save_world(small_world(), tmp_path)
    assert read_world(tmp_path).fingerprint == small_world().fingerprint
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new, 1))
    with pytest.raises(UserError, match=f"{file}.*{message}"):
        read_world(tmp_path)


def test_a_world_bank_value_is_the_last_up_to_the_year(tmp_path):
    (tmp_path / "wdi.csv").write_text(
        '"Data Source","WDI",\n\n"Country Code","Indicator Code","2018","2019","2020",\n'
        '"AAA","X","1","2","3",\n"BBB","X","4","","6",\n"CCC","X","","","9",\n'
    )
    assert read_last_values(tmp_path / "wdi.csv", 2019).dropna().to_dict() == {"AAA": 2, "BBB": 4}


def test_the_fill_keeps_reported_values_and_beats_the_median(starter, tourism_settings):
    countries = starter.countries.assign(latitude=0.0, longitude=0.0)
    truth = countries["departures"].copy()
    countries.loc[::4, "departures"] = np.nan
    filled, report = fill_volume(countries, "departures", "arrivals", tourism_settings)
    known = countries["departures"].notna()
    assert filled[known].equals(truth[known])
    assert np.abs(np.log10(filled / truth)[~known]).mean() < 0.15
    assert report["forest_log10_mae"] < report["median_log10_mae"] / 2


def test_the_tourism_world_is_close_to_the_thesiss(mirror, reference, tourism_settings):
    tables = read_tourism(lambda name: mirror / name, 2019)
    assert tables.routes["airlines"].sum() == 67_663
    world, report = build_tourism(tables, tourism_settings)
    assert "NAM" in world.codes
    assert "WLD" not in world.codes
    assert world.countries["departures_filled"].sum() == report["departures"]["filled"] > 0
    shared = world.flows.merge(
        read_world(reference / "thesis_world").flows, on=["origin", "destination"]
    )
    assert len(shared) > 4100
    assert np.log1p(shared.iloc[:, 2:]).corr().iloc[0, 1] > 0.85
