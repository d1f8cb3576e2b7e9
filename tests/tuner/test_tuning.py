import json
import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from solvers.space import Parameter, ParameterError, Space
from tests.tuner.targets import SPACE, drive, noise, noisy, regret, start, tune
from tuner import MINIMUM_RUNS, Outcome, Tuned, TuningError


@pytest.fixture(scope="module")
def finished():
    return tune(runs=240)


def final_race(made, result):
    """From the first of the cases on which the winner last met the default."""
    cases = [experiment.case for experiment in made if experiment.parameters == result.default]
    return [experiment for experiment in made if experiment.case >= cases[-result.versus_default.n]]


def test_finds_the_optimum_of_a_noisy_conditional_problem(finished):
    result, _ = finished
    assert regret(result.parameters) < 0.05
    assert result.versus_default.low < -regret(SPACE.defaults()) + 0.05
    assert result.versus_default.high < -1


def test_stops_poor_trials_early_and_shares_cases(finished):
    _, made = finished
    runs = Counter(experiment.configuration_id for experiment in made)
    poor = {experiment.configuration_id for experiment in made if regret(experiment.parameters) > 0.5} - {1}
    assert np.median([runs[each] for each in poor]) == 1
    cases = defaultdict(set)
    for experiment in made:
        cases[experiment.case].add((experiment.instance, experiment.seed))
    assert all(len(pairs) == 1 for pairs in cases.values())
    assert min(Counter(experiment.case for experiment in made).values()) >= 2


def test_the_winner_meets_the_default_on_fresh_seeds(finished):
    result, made = finished
    final = final_race(made, result)
    assert not {each.seed for each in final} & {each.seed for each in made[: -len(final)]}
    tuned, default = (
        np.array([noisy(each).score for each in final if each.parameters == parameters])
        for parameters in (result.parameters, SPACE.defaults())
    )
    instances = [each.instance for each in final if each.parameters == result.parameters]
    assert result.score == pytest.approx(np.mean(np.bincount(instances, tuned) / np.bincount(instances)))
    assert result.versus_default.mean == pytest.approx((tuned[: len(default)] - default).mean())


def test_history_and_importance_describe_the_problem(finished):
    result, _ = finished
    spent, scores = zip(*result.history, strict=True)
    assert list(spent) == sorted(set(spent))
    assert spent[-1] == result.runs
    assert scores[-1] == pytest.approx(result.score, abs=0.1)
    assert scores[-1] < scores[0]
    assert next(iter(result.importance)) == "size"
    assert result.importance["idle"] < 0.03
    assert sum(result.importance.values()) == pytest.approx(1, abs=1e-3)


def test_a_result_survives_json_and_refuses_a_newer_format(finished):
    result, _ = finished
    data = json.loads(json.dumps(result.to_json(), allow_nan=False))
    assert Tuned.from_json(data) == result
    with pytest.raises(TuningError, match="format 2"):
        Tuned.from_json(data | {"format": 2})


@pytest.mark.parametrize("runs", [MINIMUM_RUNS, 5, 7, 11, 20, 33])
def test_small_budgets_are_used_and_never_exceeded(runs):
    result, made = tune(runs=runs)
    assert runs - 2 <= len(made) == result.runs <= runs
    assert SPACE.complete(result.parameters) == result.parameters


def test_too_few_runs_are_refused():
    with pytest.raises(ValueError, match="at least 4 runs"):
        start(runs=3)


def test_the_order_of_outcomes_changes_nothing():
    expected, made = tune()
    tuning, running, seen, shuffler = start(), [], [], random.Random(3)
    while not tuning.done:
        running += tuning.ask()
        seen.append(running.pop(shuffler.randrange(len(running))))
        tuning.tell(seen[-1], noisy(seen[-1]))
    assert sorted(seen, key=lambda experiment: experiment.index) == made
    assert tuning.result() == expected


def test_there_is_work_for_several_workers_all_through_the_search():
    tuning, running, queue_lengths = start(runs=150), [], []
    while not tuning.done:
        running += tuning.ask()
        queue_lengths.append(len(running))
        oldest = running.pop(0)
        tuning.tell(oldest, noisy(oldest))
    assert sum(length < 4 for length in queue_lengths) <= 6  # just before and at the end of the final race


def test_the_units_of_each_instance_change_no_decision():
    def rescaled(experiment):
        factor, offset = [(1, 0), (2.0**30, 0), (2.0**-20, 0), (4, -1000)][experiment.instance]
        return Outcome(factor * noisy(experiment).score + offset)

    (plain, plain_runs), (scaled, scaled_runs) = tune(), tune(rescaled)
    assert (scaled.parameters, scaled_runs) == (plain.parameters, plain_runs)


def test_a_configuration_that_was_only_lucky_cannot_win():
    result, made = tune()
    first_fresh = final_race(made, result)[0].index

    def luck_runs_out(experiment):
        if experiment.index < first_fresh:
            return noisy(experiment)
        return Outcome(0.0 if experiment.parameters == SPACE.defaults() else 1.0)

    result, _ = tune(luck_runs_out)
    assert result.parameters == SPACE.defaults()
    assert result.versus_default.mean == 0


@pytest.mark.parametrize("score", [0.0, -5.0, 1e308])
def test_the_default_wins_when_nothing_matters(score):
    result, _ = tune(lambda experiment: Outcome(score), runs=20)
    assert result.parameters == SPACE.defaults()
    assert math.isfinite(result.score)


@pytest.mark.parametrize("failure", [Outcome(None, "boom"), Outcome(math.nan), Outcome(-math.inf)])
def test_failed_runs_get_a_finite_penalty_and_keep_their_error(failure):
    result, made = tune(lambda each: failure if each.parameters["size"] > 40 else noisy(each))
    crashed = [experiment for experiment in made if experiment.parameters["size"] > 40]
    assert result.parameters["size"] <= 40
    assert -math.inf < result.versus_default.mean < 0
    assert result.failed_runs == result.failures[0].count == len(crashed)
    assert result.failures[0].error == (failure.error or f"The run's score was {failure.score}.")
    assert result.failures[0].seed == crashed[0].seed


def test_an_instance_on_which_everything_fails_does_not_stop_the_tuning():
    result, _ = tune(lambda each: Outcome(None, "unreadable") if each.instance == 2 else noisy(each))
    assert regret(result.parameters) < regret(SPACE.defaults()) / 3


def test_a_broken_solver_stops_the_tuning_at_once_and_shows_why():
    tuning = start(runs=400)
    with pytest.raises(TuningError, match=r"(?s)toy.*first \d+ runs all failed.*No module named 'x'"):
        drive(tuning, lambda experiment: Outcome(None, "No module named 'x'"))
    assert tuning.spent < 80


@pytest.mark.parametrize("outcome", [Outcome(None, "boom"), Outcome(None, "boom", rejected=True)])
def test_there_is_no_winner_without_a_run_that_worked(outcome):
    with pytest.raises(TuningError, match="boom"):
        tune(lambda experiment: outcome, runs=8)


def test_a_rejected_configuration_leaves_the_race_however_good_it_was():
    best = {"size": 12, "rate": 0.7, "idle": 0.5, "mode": "smart", "depth": "mid"}

    def run(experiment):
        if experiment.parameters != best:
            return noisy(experiment)
        return Outcome(None, rejected=True) if experiment.case else Outcome(-10.0)

    result, made = tune(run, starts=[best])
    assert result.parameters != best
    assert 2 <= sum(experiment.parameters == best for experiment in made) <= 3


def test_starting_configurations_run_first_and_are_checked():
    starts = [{"size": size} for size in range(5, 17)]
    _, made = tune(starts=starts)
    assert all(SPACE.complete(each) in [run.parameters for run in made[:20]] for each in starts)
    assert "starting configurations" in tune(starts=starts, runs=8)[0].warnings[-1]
    with pytest.raises(ParameterError, match="size"):
        start(starts=[{"size": 1}])


def test_a_space_without_defaults_is_compared_with_its_first_start_if_any():
    space = Space((Parameter("x", "real", low=0, high=1),))

    def run(experiment):
        return Outcome(experiment.parameters["x"] + 0.01 * noise(experiment))

    alone, _ = tune(run, space, runs=30)
    assert (alone.default, alone.versus_default) == (None, None)
    assert "lower edge" in alone.warnings[0]
    assert tune(run, space, runs=30, starts=[{"x": 0.5}])[0].versus_default.high < -0.4


def test_forbidden_combinations_and_dependent_bounds_hold_in_every_run():
    space = Space(
        (
            Parameter("a", "integer", low=1, high=20),
            Parameter("b", "integer", low=5, high="a"),
            Parameter("c", "real", low=0.001, high=10, log=True),
        ),
        forbidden=("a + b > 25",),
        digits=3,
    )
    result, made = tune(lambda each: Outcome(-each.parameters["a"] - each.parameters["b"]), space)
    for values in (experiment.parameters for experiment in made):
        assert 5 <= values["b"] <= values["a"] <= 25 - values["b"]
        assert values["c"] == round(values["c"], 3) > 0
    assert result.score <= -24


def test_a_space_that_forbids_everything_is_explained():
    space = Space((Parameter("x", "real", low=0, high=1),), forbidden=("x >= 0",))
    with pytest.raises(TuningError, match="forbidden"):
        start(space).ask()


@pytest.mark.parametrize("values", [("a",), ("b", "a"), ("d", "c", "a", "b")])
def test_a_space_with_few_configurations_gives_its_best(values):
    space = Space((Parameter("kind", "categorical", values=values, default=values[0]),))
    result, _ = tune(lambda each: Outcome(ord(each.parameters["kind"]) + 0.3 * noise(each)), space, runs=30)
    assert result.parameters == {"kind": "a"}


def test_an_outcome_cannot_be_told_twice_nor_a_result_read_early():
    tuning = start()
    first = tuning.ask()[0]
    tuning.tell(first, Outcome(1.0))
    with pytest.raises(ValueError, match="told before"):
        tuning.tell(first, Outcome(1.0))
    with pytest.raises(TuningError, match="not finished"):
        tuning.result()


@pytest.mark.parametrize("rejected", [True, False])
def test_when_no_finalist_works_only_rejections_allow_a_substitute(rejected):
    result, made = tune()
    final = final_race(made, result)

    def run(experiment):
        return noisy(experiment) if experiment.index < final[0].index else Outcome(None, "boom", rejected)

    if not rejected:
        with pytest.raises(TuningError, match="no finalist worked"):
            tune(run)
        return
    result, _ = tune(run)
    assert result.parameters not in [experiment.parameters for experiment in final]
    assert regret(result.parameters) < regret(SPACE.defaults())
    assert "not been confirmed" in " ".join(result.warnings)
    assert result.versus_default is None
