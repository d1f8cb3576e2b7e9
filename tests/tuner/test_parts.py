"""Replacing and subclassing the sampler and the pruner of a tuning."""

from collections import Counter

import optuna
import pytest
from optuna.samplers import BruteForceSampler, GridSampler, TPESampler

from solvers.space import Parameter, ParameterError, Space
from tests.tuner.targets import SPACE, regret, start, tune
from tuner import Outcome, RacePruner, RaceSampler, TuningError
from tuner.parts import seeded_copy

PLANE = Space(
    (Parameter("x", "real", low=-5, high=5, default=4), Parameter("k", "integer", low=1, high=10, default=5))
)


def bowl(experiment):
    return Outcome((experiment.parameters["x"] - 1) ** 2 + 0.1 * experiment.parameters["k"])


def test_a_subclass_of_the_sampler_decides_what_runs():
    class Smart(RaceSampler):
        def sample_relative(self, study, trial, search_space):
            return super().sample_relative(study, trial, search_space) | {"mode": "smart"}

    result, made = tune(sampler=Smart(), runs=120)
    assert {each.parameters["mode"] for each in made if each.parameters != SPACE.defaults()} == {"smart"}
    assert all(SPACE.complete(each.parameters) == each.parameters for each in made)
    assert regret(result.parameters) < 0.1


def test_new_parts_decide_alike_from_a_copy_of_the_tunings_study():
    def copy_of(study):
        copy = optuna.create_study()
        copy.add_trials(study.trials)
        for key, value in study.user_attrs.items():
            copy.set_user_attr(key, value)
        return copy

    class Pruner(RacePruner):
        def prune(self, study, trial):
            verdicts.append((super().prune(study, trial), RacePruner().prune(copy_of(study), trial)))
            return verdicts[-1][0]

    class Sampler(RaceSampler):
        def sample_relative(self, study, trial, space):
            ours = super().sample_relative(study, trial, space)
            proposals.append((ours, RaceSampler().sample_relative(copy_of(study), trial, space)))
            return ours

    verdicts, proposals = [], []
    assert tune(sampler=Sampler(), pruner=Pruner(), runs=40) == tune(runs=40)
    assert set(verdicts) == {(True, True), (False, False)}
    assert len(proposals) > 15
    assert [pair for pair in proposals if pair[0] != pair[1]] == []


class Stopping(optuna.pruners.BasePruner):
    def __init__(self):
        self.reports = []

    def prune(self, study, trial):
        self.reports += trial.intermediate_values.values()
        return True


def test_a_pruner_sees_the_scores_and_what_it_stops_runs_no_more():
    def second_runs(pruner):
        made = tune(bowl, PLANE, runs=120, sampler="random", pruner=pruner)[1]
        return sum(n - 1 for n in Counter(each.configuration_id for each in made[:95]).values()), made

    repeated, made = second_runs(pruner := Stopping())
    assert repeated == 0 < second_runs("none")[0]
    assert {bowl(each).score for each in made[:95]} <= set(pruner.reports)


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("kind", ["MedianPruner", "WilcoxonPruner", "HyperbandPruner"])
def test_optunas_pruners_work_in_a_race_and_those_that_compare_trials_stop_some(kind):
    class Watched(getattr(optuna.pruners, kind)):
        def prune(self, study, trial):
            verdicts.append(super().prune(study, trial))
            return verdicts[-1]

    verdicts, options = [], {"MedianPruner": {"n_startup_trials": 1}, "WilcoxonPruner": {"p_threshold": 0.3}}
    result, _ = tune(runs=240, pruner=Watched(**options.get(kind, {})))
    assert kind == "HyperbandPruner" or set(verdicts) == {True, False}
    assert regret(result.parameters) < 0.1


def test_an_unknown_pruner_is_refused():
    with pytest.raises(ParameterError, match="Did you mean 'median'"):
        start(pruner="medain")


@pytest.mark.parametrize("points", [1, 3, 20])
def test_a_grid_is_run_in_full_and_ends_the_search(points):
    grid = {"x": [1 + n / 10 for n in range(points)], "k": [1, 7]}
    space = Space(PLANE.parameters, ("k == 7 and x > 1.05",))
    result, made = tune(bowl, space, runs=1000, sampler=GridSampler(grid, seed=1))
    assert {tuple(each.parameters.values()) for each in made} == {
        (4, 5),
        (1, 7),
        *((x, 1) for x in grid["x"]),
    }
    assert result.parameters == {"x": 1, "k": 1}
    assert len(made) < 400


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_brute_force_meets_every_configuration():
    space = Space((Parameter("x", "real", low=0, high=2, step=0.5), PLANE["k"]))
    result, _ = tune(bowl, space, runs=300, sampler=BruteForceSampler(seed=1))
    assert (result.parameters, result.configurations) == ({"x": 1, "k": 1}, 50)


def test_a_grid_that_does_not_fit_the_space_is_explained():
    with pytest.raises(TuningError, match=r"GridSampler does not fit the space.*k, is not found"):
        tune(bowl, PLANE, sampler=GridSampler({"x": [0, 1]}))


@pytest.mark.parametrize("sampler", [TPESampler(), TPESampler(seed=1), optuna.samplers.CmaEsSampler()])
def test_a_seeded_copy_repeats_itself_and_differs_from_another(sampler):
    first, again, other = (tune(runs=40, sampler=seeded_copy(sampler, seed))[1] for seed in (1, 1, 2))
    assert first == again != other
