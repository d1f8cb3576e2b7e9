"""Tuning for what was asked: no failure on any instance, the mean, and exact results."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from solvers.space import Parameter, Space
from tests.tuner.targets import noise, start, tune
from tuner import Capping, Outcome
from tuner.racing.run_off import RunOff

LINE = Space((Parameter("x", "real", low=0, high=1),))
WIDER = Space((*LINE.parameters, *(Parameter(name, "real", low=0, high=1) for name in "abc")))


def met(made, parameters):
    return {experiment.instance for experiment in made if experiment.parameters == parameters}


@pytest.mark.parametrize(
    ("seed", "instances", "rejected", "space", "sampler"),
    [
        (2, 10, True, LINE, "race"),
        (3, 10, False, LINE, "race"),
        (4, 10, True, WIDER, "race"),
        (5, 50, False, LINE, "race"),
        (6, 10, False, LINE, "tpe"),
    ],
)
def test_what_fails_on_one_instance_does_not_win(seed, instances, rejected, space, sampler):
    def run(experiment):
        if experiment.instance == 7 and experiment.parameters["x"] > 0.7:
            return Outcome(None, "boom", rejected)
        return Outcome(2 - experiment.parameters["x"])

    result, made = tune(run, space, runs=200, instances=instances, seed=seed, sampler=sampler)
    assert (0.6 if instances == 10 else 0.2) < result.parameters["x"] <= 0.7
    assert len(met(made, result.parameters)) == instances or "training instances" in result.warnings[-1]
    assert 7 in met(made, result.parameters)
    assert result.score == pytest.approx(2 - result.parameters["x"])


def test_crashes_by_pure_chance_bar_nobody():
    def run(experiment):
        unlucky = noise(experiment) > 1.5
        return Outcome(None, "boom") if unlucky else Outcome((experiment.parameters["x"] - 0.3) ** 2)

    result, _ = tune(run, LINE, runs=200, instances=10, starts=[{"x": 0.9}])
    assert result.parameters["x"] == pytest.approx(0.3, abs=0.1)


@pytest.mark.parametrize(("instances", "expected"), [(40, 40), (500, None)])
def test_the_winner_runs_on_every_instance_or_else_that_is_said(instances, expected):
    result, made = tune(runs=120, instances=instances)
    count = len(met(made, result.parameters))
    said = [
        warning for warning in result.warnings if f"run on {count} of the {instances} training" in warning
    ]
    assert (count == expected, len(said)) == ((True, 0) if expected else (False, 1))
    assert len(made) <= 120


def one_large(experiment):
    x = experiment.parameters["x"]
    return Outcome(1000 * (1 + (x - 0.2) ** 2) if experiment.instance == 4 else 1 + (x - 0.8) ** 2)


@pytest.mark.parametrize(("goal", "best"), [("mean", 0.205), ("balanced", 0.8)])
def test_the_goal_decides_how_much_say_a_large_instance_has(goal, best):
    result, _ = tune(one_large, LINE, runs=200, instances=10, goal=goal)
    assert result.parameters["x"] == pytest.approx(best, abs=0.03 if goal == "mean" else 0.12)
    x = result.parameters["x"]
    assert result.score == pytest.approx(100 * (1 + (x - 0.2) ** 2) + 0.9 * (1 + (x - 0.8) ** 2))


def test_the_mean_counts_a_rare_disaster():
    space = Space((Parameter("kind", "categorical", values=("gamble", "steady")), *LINE.parameters))

    def run(experiment):
        cost = 5 if experiment.parameters["kind"] == "steady" else 60 if noise(experiment) > 0.67 else 1
        return Outcome(cost + experiment.parameters["x"])

    assert tune(run, space, runs=300, goal="mean")[0].parameters["kind"] == "steady"


def test_an_unknown_goal_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'mean'"):
        start(goal="means")


@pytest.mark.parametrize(("instances", "runs"), [(10, 200), (1, 40), (30, 120)])
def test_a_deterministic_solver_meets_each_instance_once_and_the_best_full_mean_wins(instances, runs):
    def cost(experiment):
        return 10 * experiment.instance + 20 * (experiment.parameters["x"] - experiment.instance / 11) ** 2

    result, made = tune(
        lambda each: Outcome(cost(each)), LINE, runs=runs, instances=instances, deterministic=True
    )
    assert max(Counter((each.configuration_id, each.instance) for each in made).values()) == 1
    assert len({(each.instance, each.seed) for each in made}) == instances
    costs = defaultdict(list)
    for experiment in made:
        costs[experiment.parameters["x"]].append(cost(experiment))
    means = {x: np.mean(own) for x, own in costs.items() if len(own) == instances}
    assert means[result.parameters["x"]] == pytest.approx(min(means.values())) == result.score
    assert runs - instances - 4 <= len(made) <= runs
    assert result.versus_default is None


def test_a_small_deterministic_space_is_run_in_full_and_no_further():
    space = Space((Parameter("kind", "categorical", values=tuple("dbca")),))
    result, made = tune(
        lambda each: Outcome(ord(each.parameters["kind"])), space, runs=500, deterministic=True
    )
    assert (result.parameters, len(made)) == ({"kind": "a"}, 16)


@pytest.mark.parametrize(
    ("goal", "fails", "winner"), [("mean", 0, 0), ("balanced", 0, 1), ("balanced", 1, 0)]
)
def test_a_run_off_follows_the_goal_and_avoids_failures(goal, fails, winner):
    race = RunOff([{"x": 0.2}, {"x": 0.8}], cases=20, instances=10, seed=1, goal=goal)
    for each in race.ask():
        crashes = fails and (each.instance, each.configuration_id) == (0, 2)
        race.tell(each, Outcome(None, "boom") if crashes else one_large(each))
    assert race.winner() == winner


@pytest.mark.parametrize("noisy", [0, 0.03])
def test_a_minority_of_instances_that_disagrees_keeps_its_say(noisy):
    def run(experiment):
        best = 0.2 if experiment.instance < 3 else 0.8
        return Outcome(1 + (experiment.parameters["x"] - best) ** 2 + noisy * noise(experiment))

    assert tune(run, LINE, runs=300, instances=10, goal="mean")[0].parameters["x"] == pytest.approx(
        0.62, abs=0.08
    )


@pytest.mark.parametrize(("instances", "runs", "every", "met"), [(50, 100, 2, 8), (60, 200, 5, 12)])
def test_instances_on_which_nothing_works_do_not_spoil_the_result(instances, runs, every, met):
    def run(experiment):
        if experiment.instance % every == 0:
            return Outcome(None, "too slow")
        return Outcome((experiment.parameters["x"] - 0.3) ** 2)

    result, made = tune(run, LINE, runs=runs, instances=instances)
    assert result.parameters["x"] == pytest.approx(0.3, abs=0.1)
    assert result.score == pytest.approx((result.parameters["x"] - 0.3) ** 2)
    seen = len({each.instance for each in made if each.instance % every == 0})
    assert seen >= met
    assert f"No configuration worked on {seen} of the {instances}" in " ".join(result.warnings)
    assert result.failed_runs < 1.3 * len(made) / every


def test_a_broken_first_instance_does_not_stop_a_tuning():
    tuning = start(LINE, runs=1000, instances=10)
    first = tuning.ask()[:36]
    assert len({each.instance for each in first[:12]}) == 1
    for each in first:
        tuning.tell(each, Outcome(None, "boom") if each.instance == first[0].instance else Outcome(1))
    assert tuning.ask() == []


def test_a_deterministic_winner_makes_its_capped_runs_again():
    def run(experiment):
        luck = np.random.default_rng([experiment.instance, int(experiment.parameters["x"] * 1e6)]).normal()
        seconds = min((0.2 + experiment.parameters["x"]) * np.exp(1.2 * luck), experiment.bound)
        return Outcome(seconds, seconds=seconds)

    for seed in range(3):
        options = {"deterministic": True, "capping": Capping(1000), "goal": "mean"}
        result, made = tune(run, LINE, runs=150, instances=15, seed=seed, **options)
        whole = [replace(made[0], parameters=result.parameters, instance=i, bound=1000) for i in range(15)]
        assert result.score == pytest.approx(np.mean([run(each).score for each in whole]))


def test_relative_scores_of_the_winner_alone_are_left_out():
    tuning = start(LINE, runs=150, instances=40, relative=True)
    while not tuning.done:
        asked = tuning.ask()
        sizes = Counter(each.case for each in asked)
        for each in asked:
            tuning.tell(each, Outcome(1 + each.parameters["x"] if sizes[each.case] > 1 else -100))
    assert min(sizes.values()) == 1
    assert tuning.result().score == pytest.approx(1 + tuning.result().parameters["x"])
