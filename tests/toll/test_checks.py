from dataclasses import replace

import numpy as np
import pytest

from pandemic_scope.core.checks.gate import enforce
from pandemic_scope.data.starter import read_starter
from pandemic_scope.epi.world.checks import air_suites, world_suites
from pandemic_scope.errors import UserError
from pandemic_scope.toll.checks import feature_suite, simulation_suite
from pandemic_scope.toll.features.sets import FeatureSet
from pandemic_scope.toll.simulation.scenarios import draw_scenarios
from pandemic_scope.toll.simulation.simulator import Simulator


@pytest.fixture(scope="module")
def simulations(starter, config):
    scenarios = draw_scenarios(starter, config.scenarios, 0, np.arange(40))
    return scenarios.join(Simulator(starter, config.dynamics, config.closures, 0).run(scenarios))


def spoil(frame, row, column, value):
    spoilt = frame.copy()
    spoilt.loc[row, column] = value
    return spoilt


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        (0, "population", -4, r"countries.csv, column population: must be from 1 .* line 5: -4"),
        (0, "name", None, r"countries.csv, column name: must not be empty; .* line 5: empty"),
        (1, "code", "AAA", r"airports.csv, column code: must not repeat; .* line 2: 'AAA'; line 5"),
        (1, "country", "ZZ", r"airports.csv, column country: must be in .* line 5: 'ZZ'"),
        (2, "origin", "<b>x", r"routes.csv, column origin: must be in .* line 5: '<b>x'"),
    ],
)
def test_a_raw_fault_is_named_by_file_column_and_line(table, column, value, message, tmp_path):
    suite = air_suites(read_starter())[table]
    with pytest.raises(UserError, match=message):
        enforce([replace(suite, frame=spoil(suite.frame, 5, column, value))], tmp_path)
    (page,) = (tmp_path / "validations").rglob("*.html")
    assert "Failed" in page.read_text()
    assert "<b>x" not in page.read_text()


def test_flows_must_add_up_to_departures_and_docs_list_every_gate(starter, tmp_path):
    enforce(air_suites(read_starter())[:1], tmp_path)
    enforce(world_suites(starter, "world"), tmp_path)
    leaky = replace(starter, flows=spoil(starter.flows, 0, "people_per_day", 5000))
    with pytest.raises(UserError, match=r"flows must add up to departures.* line 2"):
        enforce(world_suites(leaky, "world"), tmp_path)
    index = (tmp_path / "index.html").read_text()
    assert "raw_countries" in index
    assert len(list((tmp_path / "validations").rglob("*.html"))) == 3


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("final_population", 7e9, "people are conserved"),
        ("total_deceased", 7.6e9, "only the infected recover or die"),
        ("new_dead_03", -1, "no count is negative"),
        ("new_dead_03", np.nan, "whole or absent"),
        ("scenario", 39, "must not repeat"),
        ("r0", 25, "must be from 2 to 20"),
    ],
)
def test_a_faulty_simulation_names_its_shard(
    column, value, message, simulations, starter, config, tmp_path
):
    rows = spoil(simulations, 23, column, value)
    shards = [("a.parquet", rows[:20]), ("b.parquet", rows[20:])]
    suite = simulation_suite("s", "folder", shards, starter, config.dynamics, config.scenarios)
    with pytest.raises(UserError, match=f"{message}.* b.parquet row 3"):
        enforce([suite], tmp_path)


def test_features_must_be_finite_whole_and_in_one_split(simulations, starter, config, tmp_path):
    table = FeatureSet(config.features, starter, config.dynamics, config.closures).table(
        simulations
    )

    def check(test):
        splits = [("train.parquet", table[:20]), ("test.parquet", test)]
        enforce(
            [feature_suite("f", "folder", splits, list(table.columns[1:-1]), starter)], tmp_path
        )

    check(table[20:])
    with pytest.raises(UserError, match=r"scenario: must not repeat.* train.parquet row 19"):
        check(table[19:])
    with pytest.raises(UserError, match=r"inf_pow_2: .*finite.* test.parquet row 1: inf"):
        check(spoil(table, 21, "inf_pow_2", np.inf)[20:])
    with pytest.raises(UserError, match="degree: must not be empty"):
        check(table[20:].drop(columns="degree"))
