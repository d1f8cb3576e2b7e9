"""Larger budgets, budgets of time, capping, and going on from earlier runs."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from solvers.space import Space
from tests.benchmarks.tuning.synthetic import Ellipsoid, Paired
from tests.benchmarks.tuning.tuners import paretune
from tests.tuner.targets import SPACE, drive, noise, noisy, regret, start, tune
from tuner import Capping, Outcome
from tuner.params import SearchParams
from tuner.surrogates.gaussian_process import GaussianProcess

FAIR_DEFAULT = Space(
    (replace(SPACE["size"], default=12), replace(SPACE["rate"], default=0.7), *SPACE.parameters[2:])
)


def timed(experiment):
    seconds = (1 + experiment.instance) * math.exp(regret(experiment.parameters) + 0.2 * noise(experiment))
    seconds = min(seconds, experiment.bound or math.inf)
    return Outcome(seconds, seconds=seconds)


def test_coupled_parameters_are_tuned_to_below_the_noise_of_a_run():
    """A random configuration trails by over 15 times the noise, and the middle of the ranges by 5 times."""
    target = Ellipsoid(0)
    assert target.regret(paretune(target, 1000, 1)) < 0.75 * target.noise


def test_choices_that_tell_nothing_alone_are_tuned_in_pairs():
    regrets = [(target := Paired(seed)).regret(paretune(target, 500, seed)) for seed in range(3)]
    assert np.mean(regrets) < 0.35


def test_the_model_stays_within_its_window_and_the_result_is_whole(monkeypatch):
    sizes, fit = [], GaussianProcess.fit
    monkeypatch.setattr(
        GaussianProcess, "fit", lambda *given, **named: (sizes.append(len(given[1])), fit(*given, **named))[1]
    )
    result, _ = tune(runs=500, params=SearchParams(window=60))
    assert max(sizes[:-1]) == 60 < result.configurations
    assert regret(result.parameters) < 0.05
    assert result.history[0][1] > result.history[-1][1] == pytest.approx(result.score)
    assert result.importance["idle"] < 0.1 < result.importance["size"]


def test_with_its_notes_a_tuning_resumes_exactly_and_skips_the_fits(monkeypatch):
    notes, fits, fit = {}, [], GaussianProcess.fit
    expected = tune(runs=120)
    drive(start(runs=120, notes=notes), stop_after=90)
    monkeypatch.setattr(
        GaussianProcess, "fit", lambda *given, **named: (fits.append(1), fit(*given, **named))[1]
    )
    drive(start(runs=120, notes=notes), stop_after=90)
    assert not fits
    name = list(notes)[4]
    notes[name] = notes[name][:-30]
    assert tune(runs=120, notes=notes) == expected


def test_notes_on_other_outcomes_are_not_believed():
    notes = {}
    tune(lambda each: Outcome(-noisy(each).score), notes=notes)
    assert tune(notes=notes) == tune()


@pytest.mark.parametrize("sampler", ["race", "tpe"])
def test_a_larger_budget_goes_on_from_the_earlier_runs(sampler):
    first, made = tune(runs=40, sampler=sampler)
    earlier = [(each.parameters, each.instance, each.seed) for each in made]
    second, more = tune(runs=160, earlier=earlier, sampler=sampler)
    assert more[: len(made)] == made
    assert not {each.seed for each in made} & {each.seed for each in more[len(made) :]}
    assert 155 <= second.runs == len(more) <= 160
    assert regret(second.parameters) < max(regret(first.parameters), 0.02)


def test_earlier_runs_that_use_up_the_budget_still_give_a_result_and_say_so():
    _, made = tune(runs=40)
    result, again = tune(
        runs=len(made), earlier=[(each.parameters, each.instance, each.seed) for each in made]
    )
    assert again == made
    assert regret(result.parameters) < regret(SPACE.defaults())
    assert "no room for a final race" in " ".join(result.warnings)


@pytest.mark.parametrize("capping", [None, Capping(60)])
@pytest.mark.parametrize("seconds", [200, 1000])
def test_a_budget_of_time_is_used_and_kept(seconds, capping):
    result, made = tune(timed, runs=None, seconds=seconds, capping=capping, goal="mean")
    assert result.seconds == pytest.approx(sum(timed(each).seconds for each in made))
    assert (0.9 if seconds > 200 else 0.5) * seconds < result.seconds <= seconds
    assert seconds == 200 or regret(result.parameters) < 0.2


def test_capping_saves_time_and_no_capped_run_is_reported_as_a_cost():
    result, made = tune(timed, FAIR_DEFAULT, runs=120, capping=Capping(60, digits=1))
    capped = [each for each in made if timed(each).seconds == each.bound < 60]
    assert result.capped_runs == len(capped) >= 2
    assert all(each.bound == round(each.bound, 1) for each in made)
    whole = sum(timed(replace(each, bound=60)).seconds for each in made)
    assert sum(timed(each).seconds for each in made) < whole - 10
    final = [each for each in made[-result.versus_default.n * 3 :] if each.parameters == result.parameters]
    assert {each.bound for each in final} == {60}
    assert result.score == pytest.approx(np.mean([timed(each).score for each in final]), rel=0.2)


def test_the_order_of_outcomes_changes_no_bound():
    options = {"runs": None, "seconds": 500, "capping": Capping(60)}
    (expected, made), tuning, running, seen = tune(timed, **options), start(**options), [], []
    while not tuning.done:
        running += tuning.ask()
        seen.append(running.pop(random.Random(len(seen)).randrange(len(running))))
        tuning.tell(seen[-1], timed(seen[-1]))
    assert sorted(seen, key=lambda each: each.index) == sorted(made, key=lambda each: each.index)
    assert tuning.result() == expected


@pytest.mark.parametrize("budget", [{"runs": None}, {"seconds": 5}, {"runs": None, "seconds": 0}])
def test_exactly_one_budget_is_needed(budget):
    with pytest.raises(ValueError, match="A tuning needs"):
        start(**budget)


@pytest.mark.parametrize("seed", range(4))
def test_a_budget_of_time_is_kept_when_some_instances_take_a_hundred_times_as_long(seed):
    def run(experiment):
        seconds = (100 if experiment.instance % 5 == 0 else 1) * (1 + min(regret(experiment.parameters), 0.3))
        return Outcome(seconds, seconds=seconds)

    result, _ = tune(run, runs=None, seconds=3000, instances=20, seed=seed)
    assert 0.85 * 3000 < result.seconds < 1.05 * 3000


def test_an_overrun_and_runs_at_the_time_limit_are_named():
    result, _ = tune(lambda each: Outcome(10, seconds=10), runs=None, seconds=15, capping=Capping(10))
    assert "of a budget of 15 s" in " ".join(result.warnings)
    result, _ = tune(lambda each: Outcome(100, seconds=10), runs=40, capping=Capping(10))
    assert "The winner reached the time limit" in " ".join(result.warnings)


def test_a_few_more_runs_keep_the_winner_that_met_all_instances():
    def run(experiment):
        return Outcome(100 * experiment.instance + regret(experiment.parameters))

    first, made = tune(run, runs=120, instances=10)
    earlier = [(each.parameters, each.instance, each.seed) for each in made]
    second, _ = tune(run, runs=len(made) + 2, instances=10, earlier=earlier)
    assert second.score == pytest.approx(first.score, abs=0.5)
