"""The sampler and the pruner in a plain `study.optimize` that reports a score for each case."""

import doctest
import math

import numpy as np
import optuna
import pytest
from optuna.samplers import RandomSampler
from optuna.trial import TrialState, create_trial

from tuner import RacePruner, RaceSampler
from tuner.racing import race_pruner
from tuner.sampling import race_sampler

CASES = 12
LEVELS, SCALES = np.random.default_rng(0).normal(0, 1000, CASES), np.geomspace(0.01, 100, CASES)


def regret(params):
    return 4 * (params["x"] - 0.3) ** 2 + 4 * (params["y"] - 0.6) ** 2


def racing(trial, sign=1):
    """The cases come in a new order each time, so the mean of a stopped trial says nothing."""
    params, rng = (
        {name: trial.suggest_float(name, 0, 1) for name in "xy"},
        np.random.default_rng(trial.number),
    )
    scores = []
    for case in rng.permutation(CASES).tolist():
        scores.append(sign * (LEVELS[case] + SCALES[case] * (regret(params) + 0.05 * rng.normal())))
        trial.report(scores[-1], case)
        if trial.should_prune():
            raise optuna.TrialPruned
    return np.mean(scores)


def optimised(sampler, pruner, trials=40, sign=1):
    study = optuna.create_study(
        sampler=sampler, pruner=pruner, direction="minimize" if sign > 0 else "maximize"
    )
    study.optimize(lambda trial: racing(trial, sign), n_trials=trials)
    return study


def stops(ended, scores, **options):
    """Whether a trial with these `scores` is stopped after the `ended` ones. None has a parameter."""
    study = optuna.create_study(pruner=RacePruner(**options))
    study.add_trials(create_trial(value=0, intermediate_values=dict(enumerate(each))) for each in ended)
    trial = study.ask()
    for case, score in enumerate(scores):
        trial.report(score, case)
    return trial.should_prune()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_pruner_saves_most_runs_and_spares_the_best_trial(sign):
    trials = optimised(RandomSampler(1), RacePruner(), sign=sign).trials
    assert sum(len(trial.intermediate_values) for trial in trials) < 0.5 * CASES * len(trials)
    assert min(trials, key=lambda trial: regret(trial.params)).state == TrialState.COMPLETE


def test_the_sampler_learns_from_the_reports_of_stopped_trials():
    ours, chance = (
        optimised(sampler, RacePruner()).trials[20:] for sampler in (RaceSampler(1), RandomSampler(1))
    )
    assert np.median([regret(t.params) for t in ours]) < np.median([regret(t.params) for t in chance]) / 10


def test_a_copy_of_the_study_with_new_parts_goes_on_alike():
    whole, part = (optimised(RaceSampler(2), RacePruner(), trials) for trials in (18, 13))
    copy = optuna.create_study(sampler=RaceSampler(2), pruner=RacePruner())
    copy.add_trials(part.trials)
    copy.optimize(racing, n_trials=5)
    assert [(t.params, t.intermediate_values) for t in copy.trials] == [
        (t.params, t.intermediate_values) for t in whole.trials
    ]


def test_the_reports_alone_decide():
    ended = [[1, 2000, 30, 4, 50, 6], [1.1, 1990, 31, 3.9, 51, 6.1]]
    assert stops(ended, [9, 9000, 90, 9, 90])
    assert stops(ended, [math.inf, math.nan, math.inf, math.inf])
    assert not stops(ended, [9, 9000, 90, 9, 90], margin=1000)
    assert not stops(ended, [0.5, 1000, 20, 3, 40])
    assert not stops(ended, [1000])
    assert not stops([], [9, 9000, 90])


def test_a_learning_curve_is_not_taken_for_cases():
    def training(trial):
        x = trial.suggest_float("x", 0, 1)
        for epoch in range(5):  # A high x starts well and ends poorly.
            trial.report(value := (x - 0.2) ** 2 if epoch == 4 else 2 - x, epoch)
        return value

    study = optuna.create_study(sampler=RaceSampler(1), pruner=optuna.pruners.HyperbandPruner(max_resource=2))
    study.optimize(training, n_trials=25)
    assert np.median([trial.params["x"] for trial in study.trials[15:]]) == pytest.approx(0.2, abs=0.1)


@pytest.mark.parametrize("module", [race_pruner, race_sampler])
def test_the_example_in_the_docstring_holds(module):
    failed, attempted = doctest.testmod(module)
    assert failed == 0 < attempted
