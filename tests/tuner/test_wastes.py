"""Runs that a tuning does without, and what must still hold then."""

from collections import Counter

import numpy as np
import pytest

from tests.benchmarks.tuning import wastes
from tests.tuner.targets import noise, table, tune
from tuner import Outcome
from tuner.params import DEFAULT_PARAMS
from tuner.racing.finalists import Finalists


@pytest.mark.parametrize(("runs", "instances"), [(300, 100), (500, 150)])
def test_few_runs_only_check_the_winner_while_nothing_fails(runs, instances):
    assert wastes.check(1, runs, instances) <= 0.1 * runs


def test_once_runs_fail_the_winner_is_checked_on_all_of_many_instances():
    def run(experiment):
        fails = experiment.instance % 10 == 0 and experiment.parameters["x"] < 0.3
        return Outcome(None, "boom") if fails else Outcome(experiment.parameters["x"])

    result, made = tune(run, wastes.LINE, runs=400, instances=100)
    assert 0.3 <= result.parameters["x"] < 0.5
    assert len({each.instance for each in made if each.parameters == result.parameters}) == 100


@pytest.mark.parametrize("deterministic", [False, True])
def test_a_finalist_that_is_far_behind_leaves_and_the_interval_still_shows_it(deterministic):
    result, made = tune(runs=500, instances=24, deterministic=deterministic)
    last = Counter(each.parameters == result.default for each in made[-60:])
    assert last[True] <= 6
    assert deterministic or (result.versus_default.n, result.versus_default.high < 0) == (6, True)


def race_of(scores):
    """A final race on a table with a row for each finalist. The default is the last."""
    count, cases = scores.shape
    finalists = Finalists(range(count), count - 1, cases, "mean", DEFAULT_PARAMS)
    made = np.zeros(scores.shape, dtype=bool)

    def runs():
        trial, case = np.nonzero(made)
        return table(trial, 0 * case, scores[made], case)

    for start, stop in zip([0, *finalists.looks], [*finalists.looks, cases], strict=True):
        made[finalists.staying, start:stop] = not finalists.is_decided
        if stop < cases and not finalists.is_decided:
            finalists.look(runs(), ())
    winner = finalists.judge(runs(), ()).order[0]
    return winner, finalists.versus_default(winner)


@pytest.mark.parametrize("lead", [0, 1, 3])
@pytest.mark.parametrize("skewed", [False, True])
def test_the_interval_keeps_its_level_although_finalists_leave_early(lead, skewed):
    rng, covered = np.random.default_rng(lead), []
    for _ in range(300):
        scores = rng.exponential(size=(3, 24)) - 1 if skewed else rng.normal(size=(3, 24))
        scores[-1] = lead + 0.1 * rng.normal(size=24)
        winner, found = race_of(scores)
        covered.append(winner == 2 or found.low <= -lead <= found.high)
    assert np.mean(covered) >= 0.95


def test_the_best_finalist_seldom_leaves():
    rng = np.random.default_rng(0)
    winners = [race_of(rng.normal(size=(3, 40)) + np.array([[0], [0.8], [0.8]]))[0] for _ in range(200)]
    assert winners.count(0) >= 197


def test_capping_cuts_few_runs_of_noisy_equals():
    assert wastes.capping(1) < 25


def test_the_goal_stays_the_mean_when_runs_are_capped():
    assert np.median([wastes.mean(seed) for seed in (1, 2, 3)]) < 5


def test_capping_still_cuts_what_is_slow_by_far():
    def run(experiment):
        seconds = min(np.exp(8 * experiment.parameters["x"] + 0.1 * noise(experiment)), experiment.bound)
        return Outcome(seconds, seconds=seconds)

    result, _ = tune(run, wastes.LINE, runs=150, capping=wastes.Capping(5000), goal="mean")
    assert result.capped_runs >= 5
    assert result.parameters["x"] < 0.05
