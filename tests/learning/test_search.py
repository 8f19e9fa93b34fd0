from dataclasses import replace

import pytest

from pandemic_scope.core.engine import LocalEngine
from pandemic_scope.errors import UserError
from pandemic_scope.learning.families import xgboost
from pandemic_scope.learning.search.driver import SearchJob, run_search
from pandemic_scope.learning.search.journal import Journal
from pandemic_scope.learning.search.settings import FamilySettings
from pandemic_scope.learning.search.trial import Trial, best_trial, run_trial
from pandemic_scope.learning.search.with_optuna import parameter_importances
from pandemic_scope.toll.model import TollModel
from support import compose_config, toy_examples

TRAIN, VALIDATION = toy_examples(400, 0), toy_examples(200, 1)
PARAMS = {"rounds": 60, "patience": 60, "learning_rate": 0.1, "max_depth": 3}
SPACE = {
    "learning_rate": {"low": 0.001, "high": 0.5, "log": True},
    "max_depth": {"choices": [3, 4]},
}


@pytest.fixture
def job(config):
    def make(tuner="optuna", **search):
        settings = FamilySettings(tuner=tuner, params=PARAMS, space=SPACE)
        return SearchJob(
            TollModel, "xgboost", settings, config.search.model_copy(update=search), seed=0
        )

    return make


def search(job, folder):
    return run_search(
        job, TRAIN, VALIDATION, Journal(folder, "rmse"), LocalEngine(1), lambda trial: None
    )


@pytest.mark.parametrize("tuner", ["optuna", "keras_tuner"])
def test_a_resumed_search_is_the_unbroken_one(tuner, job, tmp_path):
    unbroken = search(job(tuner, trials=5), tmp_path / "a")
    first = search(job(tuner, trials=2), tmp_path / "b")
    resumed = search(job(tuner, trials=5), tmp_path / "b")
    assert resumed[:2] == first
    assert [(t.params, t.metrics) for t in resumed] == [(t.params, t.metrics) for t in unbroken]
    assert search(job(tuner, trials=3), tmp_path / "b") == resumed[:3]


@pytest.mark.parametrize("tuner", ["optuna", "keras_tuner"])
def test_the_bayesian_sampler_goes_where_past_trials_did_well(tuner, job):
    def past(number):
        rate = 0.001 * 500 ** (number / 19)
        return Trial(
            number,
            {**PARAMS, "learning_rate": rate},
            "complete",
            0,
            0,
            {"rmse": 1 / rate},
            objective="rmse",
        )

    history = [past(number) for number in range(20)]
    assert job(tuner).next_params(20, history)["learning_rate"] > 0.1


def test_nets_are_drawn_from_the_thesiss_space():
    config = compose_config("experiment=thesis")
    job = SearchJob(TollModel, "selu", config.model["selu"], config.search, seed=0)
    drawn = [job.next_params(number, []) for number in range(300)]
    assert {params["layers"] for params in drawn} == set(range(3, 13))
    assert {params["units"] for params in drawn} == set(range(10, 101, 5))


def test_poor_trials_are_pruned_early(job, tmp_path):
    trials = search(job(trials=12, sampler="random", warmup_reports=1), tmp_path / "a")
    pruned = [trial for trial in trials if trial.state == "pruned"]
    assert pruned
    assert all(len(trial.curve) < len(best_trial(trials).curve) for trial in pruned)
    unpruned = search(job(trials=12, sampler="random", pruner="none"), tmp_path / "b")
    assert {trial.state for trial in unpruned} == {"complete"}
    assert parameter_importances(job().settings.searched, unpruned, 0)["learning_rate"] > 0.8


def test_a_time_budget_starts_no_further_trial(job, tmp_path):
    assert len(search(job(trials=50, timeout=1e-9), tmp_path)) == 1


def test_one_failed_trial_is_recorded_and_the_search_goes_on(job, tmp_path, monkeypatch):
    real_fit = xgboost.fit

    def fit(params, fitting):
        if params.learning_rate == PARAMS["learning_rate"]:
            raise MemoryError("too big")
        return real_fit(params, fitting)

    monkeypatch.setattr(xgboost, "fit", fit)
    trials = search(job(trials=3), tmp_path)
    assert [trial.state for trial in trials] == ["failed", "complete", "complete"]
    assert Journal(tmp_path, "rmse").trials()[0].error == "MemoryError: too big"


def test_a_search_whose_trials_all_fail_is_an_error_and_can_be_retried(job, tmp_path):
    with pytest.raises(UserError, match="all 2 no_such_family trials failed"):
        search(replace(job(trials=2), family="no_such_family"), tmp_path)
    assert {trial.state for trial in search(job(trials=2), tmp_path)} == {"complete"}


@pytest.mark.parametrize("tuner", ["optuna", "keras_tuner"])
@pytest.mark.parametrize("sampler", ["bayesian", "random", "sobol"])
def test_no_point_is_tried_twice_even_by_trials_that_run_at_once(tuner, sampler, config):
    space = {"max_depth": {"low": 1, "high": 5}, "gamma": {"choices": [0, 0.5]}}
    settings = FamilySettings(tuner=tuner, params=PARAMS, space=space)
    job = SearchJob(
        TollModel, "xgboost", settings, config.search.model_copy(update={"sampler": sampler}), 0
    )
    history, running = [], []
    for number in range(6):
        params = job.next_params(number, history)
        scores = {"rmse": params["max_depth"]}
        history.append(Trial(number, params, "complete", 0, 0, scores, objective="rmse"))
    for number in range(6, 10):
        running.append(job.next_params(number, history, running))
    tried = [*(trial.params for trial in history), *running]
    assert len({(params["max_depth"], params["gamma"]) for params in tried}) == 10


@pytest.mark.parametrize("tuner", ["optuna", "keras_tuner"])
def test_hyperband_cuts_poor_trials_short(tuner, job, tmp_path):
    trials = search(job(tuner, trials=12, sampler="random", pruner="hyperband"), tmp_path)
    pruned = [trial for trial in trials if trial.state == "pruned"]
    assert min(len(trial.curve) for trial in pruned) < len(best_trial(trials).curve)


def test_a_net_that_diverges_is_stopped_early_and_cannot_win():
    params = {"layers": 9, "units": 70, "batch_size": 32, "epochs": 20, "patience": 20}
    data = (TRAIN, VALIDATION)
    trial = run_trial(0, TollModel, "selu", {**params, "learning_rate": 0.5}, data, 0, 1, None)
    assert (trial.state, trial.loss) == ("pruned", float("inf"))
    assert "worse than a constant" in trial.error
