import numpy as np
import pandas as pd
import pytest

from pandemic_scope.core.checks.gate import enforce
from pandemic_scope.errors import UserError
from pandemic_scope.learning.examples import ID, Examples
from pandemic_scope.weekly import checks
from pandemic_scope.weekly.blend import choose_shares
from pandemic_scope.weekly.config import HistorySettings
from pandemic_scope.weekly.examples import TARGETS, WEIGHT, draw_examples
from pandemic_scope.weekly.features import HORIZONS
from pandemic_scope.weekly.histories import PUBLIC_CUTOFF, read_histories
from pandemic_scope.weekly.history_examples import allowed_origins, history_examples
from pandemic_scope.weekly.member import LEVELS
from pandemic_scope.weekly.shards import WEEK_COLUMNS, WeeklySimulator, simulated_examples
from pandemic_scope.weekly.simulator import simulate


@pytest.fixture(scope="module")
def shard():
    return WeeklySimulator(1)("train", np.arange(50), None)


@pytest.fixture(scope="module")
def examples(shard):
    return simulated_examples(shard, 4, seed=1)


def test_a_shard_repeats_and_another_differs(shard):
    pd.testing.assert_frame_equal(WeeklySimulator(1)("train", np.arange(50), None), shard)
    other = WeeklySimulator(1)("train", np.arange(50, 100), None)
    assert not set(other["last_day"]) & set(shard["last_day"])


def test_simulated_influenza_is_sharper_than_covid_and_peaks_in_winter():
    flu, covid = (simulate(np.random.default_rng(0), s, 60, 8) for s in ("influenza", "covid"))

    def swing(panels):
        low, high = np.quantile(panels.values.sum(axis=1), [0.1, 0.95], axis=-1)
        return np.median(high / low)

    assert swing(flu) > 3 * swing(covid) > 6
    weeks_ago = flu.values.sum(axis=1)[:, ::-1].argmax(axis=-1)
    peak_day = (flu.last_day - 7 * weeks_ago) % 365.25
    assert 0.7 < np.mean((peak_day < 100) | (peak_day > 320)) < 1  # some worlds are southern


def test_an_examples_features_do_not_change_when_later_weeks_do():
    tables = []
    for factor in (1, 3):
        panels = simulate(np.random.default_rng(0), "influenza", 20, 4)
        panels.values[..., 201:] *= factor
        tables.append(draw_examples(np.random.default_rng(0), panels, 2, np.array([200])))
    pd.testing.assert_frame_equal(*(table.drop(columns=TARGETS) for table in tables))
    assert (tables[1][TARGETS] - tables[0][TARGETS]).median().min() > 0.9


def test_no_week_is_a_target_in_two_splits():
    weeks, targets = pd.date_range("2014-01-04", "2020-01-04", freq="7D"), {}
    for split in ("train", "validation", "test"):
        origins = allowed_origins(weeks, split, HistorySettings())
        targets[split] = weeks[np.unique(origins[:, None] + np.arange(1, HORIZONS + 1))]
    assert sum(map(len, targets.values())) == len(set().union(*targets.values())) == len(weeks) - 1
    assert targets["validation"][[0, -1]].strftime("%Y-%m").tolist() == ["2016-08", "2017-07"]


def test_a_users_file_is_learned_from_under_its_targets_name(saved):
    weeks = pd.date_range("2030-01-05", periods=40, freq="7D")
    rows = pd.DataFrame({"date": weeks, "location": "Here", "target": "rsv", "value": 50})
    path = saved(rows.assign(value=50 + np.arange(40) % 7).to_csv(index=False))
    histories = read_histories([], [path])
    train = history_examples(histories, "train", HistorySettings(), seed=0)
    assert (train[ID] == -1).all()
    assert train["is_rsv"].mean() > 0.6
    assert history_examples(histories, "test", HistorySettings(), seed=0) is None


def test_the_public_histories_end_before_the_development_seasons(mirror):
    histories = read_histories(["ilinet", "ilinet_excess", "flunet_europe", "jhu_deaths"], [])
    assert histories["week"].max() < PUBLIC_CUTOFF
    assert (histories.groupby("history")["place"].nunique() >= 15).sum() == 4


def test_a_blend_takes_opposite_errors_evenly_and_leaves_out_a_useless_family(examples):
    validation = Examples.from_frame(examples, [*TARGETS, WEIGHT])
    true = np.nan_to_num(validation.targets[:, :HORIZONS, None]) + np.zeros(len(LEVELS))
    assert choose_shares([true + 1, true + 9, true - 1], validation).tolist() == [0.5, 0, 0.5]


def test_the_checks_pass_good_data_and_name_what_is_bad(shard, examples, tmp_path):
    def suites(shard, validation):
        splits = [("train.parquet", examples), ("validation.parquet", validation)]
        return [
            checks.simulation_suite("simulations", "here", [("train-0.parquet", shard)]),
            checks.feature_suite("features", "here", splits),
        ]

    enforce(suites(shard, examples.assign(scenario=99)), tmp_path)
    negative, leaky = shard.copy(), examples.copy()
    negative.loc[3, WEEK_COLUMNS[5]] = -1
    leaky.loc[7, "growth_1"] = np.nan
    with pytest.raises(UserError) as refusal:
        enforce(suites(negative, leaky), tmp_path)
    for words in ("train-0.parquet row 3", "validation.parquet row 7", "belongs to one split"):
        assert words in str(refusal.value)
