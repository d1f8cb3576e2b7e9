import math
import pickle
import random

import numpy as np
import optuna
import pytest
from optuna.trial import TrialState

from solvers.space import Parameter, ParameterError, Space
from tests.tuner.targets import SPACE, drive, noise, noisy, regret, start, tune
from tuner import Outcome, RaceSampler
from tuner.sampling import by_name

NAMES = ["tpe", "cmaes", "random", "gp"]
ONE_MATTERS = Space(tuple(Parameter(name, "real", low=0, high=1, default=0.9) for name in "axbc"))


def named(name):
    if name in by_name.PACKAGES:
        pytest.importorskip(by_name.PACKAGES[name])
    return name


def only_x(experiment):
    return Outcome(
        4 * (experiment.parameters["x"] - 0.3) ** 2 + experiment.instance + 0.05 * noise(experiment)
    )


def stored(storage):
    return optuna.load_study(study_name="toy", storage=storage)


class Scripted(optuna.samplers.RandomSampler):
    """Always says 0.25, and notes what it has been told."""

    def __init__(self):
        super().__init__(seed=0)
        self.told = []

    def sample_independent(self, study, trial, param_name, param_distribution):
        return (
            0.25
            if param_name == "x"
            else super().sample_independent(study, trial, param_name, param_distribution)
        )

    def after_trial(self, study, trial, state, values):
        self.told.append((state, len(trial.intermediate_values)))


def test_the_sampler_decides_what_runs_and_is_told_how_it_went():
    sampler = Scripted()
    result, made = tune(only_x, ONE_MATTERS, sampler=sampler)
    assert {experiment.parameters["x"] for experiment in made} == {0.9, 0.25}
    assert sum(runs for state, runs in sampler.told if state == TrialState.COMPLETE) == result.runs


@pytest.mark.parametrize("name", NAMES)
def test_every_sampler_gets_cases_rules_stopping_and_a_final_race(name):
    space, storage = Space(SPACE.parameters, ("rate > 0.8",), digits=2), optuna.storages.InMemoryStorage()
    result, made = tune(space=space, runs=40 if name == "gp" else 120, sampler=named(name), storage=storage)
    assert all(space.complete(each.parameters) == each.parameters for each in made)
    assert all(each.parameters["rate"] == round(each.parameters["rate"], 2) for each in made)
    assert np.bincount([each.case for each in made]).min() >= 2
    assert np.median(np.bincount([each.configuration_id for each in made])[1:]) == 1
    assert result.versus_default.high < 0
    assert stored(storage).best_params == result.parameters
    assert sum(len(trial.intermediate_values) for trial in stored(storage).trials) == len(made)


@pytest.mark.parametrize("name", ["tpe", "cmaes"])
def test_a_sampler_that_learns_proposes_better_than_chance_in_the_end(name):
    def late_regret(sampler):
        made = tune(runs=240, sampler=sampler)[1]
        firsts = {experiment.configuration_id: regret(experiment.parameters) for experiment in made}
        return np.median(list(firsts.values())[-40:])

    assert late_regret(named(name)) < late_regret("random") / 2


@pytest.mark.parametrize("name", ["tpe", "cmaes"])
def test_the_order_of_outcomes_changes_nothing_for_optunas_samplers(name):
    expected, _ = tune(sampler=named(name))
    tuning, running, shuffler = start(sampler=name), [], random.Random(3)
    while not tuning.done:
        running += tuning.ask()
        experiment = running.pop(shuffler.randrange(len(running)))
        tuning.tell(experiment, noisy(experiment))
    assert tuning.result() == expected


@pytest.mark.parametrize("name", ["tpe", "random"])
def test_few_configurations_dependent_bounds_and_failures_trouble_no_sampler(name):
    space = Space(
        (Parameter("a", "integer", low=1, high=4), Parameter("b", "integer", low=3, high="a")), ("b == 4",)
    )
    result, _ = tune(
        lambda e: Outcome(None, "boom") if e.parameters["a"] == 3 else Outcome(1.0), space, sampler=name
    )
    assert result.parameters == {"a": 4, "b": 3}


@pytest.mark.parametrize(("sampler", "package"), [("gp", "torch"), ("cmaes", "cmaes")])
def test_a_missing_package_is_named_before_any_run(monkeypatch, sampler, package):
    monkeypatch.setattr(by_name, "find_spec", lambda name: None)
    with pytest.raises(ParameterError, match=f"pip install {package}"):
        start(sampler=sampler)
    with pytest.raises(ParameterError, match="Did you mean 'tpe'"):
        start(sampler="tpee")


@pytest.mark.parametrize(("sampler", "seed"), [("race", 1), ("race", 2), ("race", 3), ("random", 1)])
def test_optuna_finds_the_parameter_that_matters_while_the_study_runs_and_after(sampler, seed):
    storage = optuna.storages.InMemoryStorage()
    drive(start(ONE_MATTERS, runs=300, seed=seed, sampler=sampler, storage=storage), only_x, stop_after=200)
    assert optuna.importance.get_param_importances(stored(storage))["x"] > 0.7
    result, _ = tune(only_x, ONE_MATTERS, runs=300, seed=seed, sampler=sampler, storage=storage)
    shares = optuna.importance.get_param_importances(stored(storage))
    assert min(shares["x"], result.importance["x"]) > 0.7
    assert result.optuna_importance == pytest.approx(shares, abs=1e-4)
    assert stored(storage).best_params == result.parameters


def test_a_seed_of_the_samplers_own_changes_the_proposals_and_not_the_cases():
    first, again, other = (tune(sampler=RaceSampler(seed=seed))[1] for seed in (1, 1, 2))
    assert first == again != other
    assert [experiment.seed for experiment in first] == [experiment.seed for experiment in other]


def objective(trial):
    value = (trial.suggest_float("x", -5, 5) - 2) ** 2 + math.log(
        trial.suggest_int("n", 1, 500, log=True) / 20
    ) ** 2
    value += (
        abs(trial.suggest_float("step", 0, 1, step=0.1) - 0.3) + trial.suggest_int("even", 0, 8, step=2) / 8
    )
    if trial.suggest_categorical("kind", [None, "fine", 3]) == "fine":
        return value + trial.suggest_float("detail", 1e-3, 1, log=True)
    return value + 2


def optimised(sampler, trials, function=objective, **options):
    study = optuna.create_study(sampler=sampler, **options)
    study.optimize(function, n_trials=trials, catch=ZeroDivisionError)
    return study


def test_in_a_plain_study_it_beats_random_search_on_every_kind_of_distribution():
    ours = [optimised(RaceSampler(seed=seed), 60).best_value for seed in range(3)]
    chance = [optimised(optuna.samplers.RandomSampler(seed=seed), 60).best_value for seed in range(3)]
    assert np.mean(ours) < np.mean(chance) / 2


def test_a_plain_study_resumes_exactly_with_a_new_or_pickled_sampler():
    whole, study = optimised(RaceSampler(seed=5), 18), optimised(RaceSampler(seed=5), 12)
    for sampler in (pickle.loads(pickle.dumps(study.sampler)), RaceSampler(seed=5)):
        study.sampler = sampler
        study.optimize(objective, n_trials=3)
    assert [trial.params for trial in study.trials] == [trial.params for trial in whole.trials]


def test_a_plain_study_may_maximise_and_have_pruned_failed_and_infinite_trials():
    def moody(trial):
        x = trial.suggest_float("x", 0, 10)
        if x > 9:
            raise optuna.TrialPruned
        return 1 / 0 if x < 1 else -math.inf if x < 2 else -((x - 6) ** 2)

    assert optimised(RaceSampler(seed=1), 40, moody, direction="maximize").best_params["x"] == pytest.approx(
        6, abs=0.1
    )
    with pytest.raises(ValueError, match="one objective"):
        optimised(
            RaceSampler(), 1, lambda trial: (trial.suggest_float("x", 0, 1), 0), directions=["minimize"] * 2
        )
