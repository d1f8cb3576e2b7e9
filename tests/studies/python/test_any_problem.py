"""One objective and many, checkpoints, constraints, and pymoo."""

import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import paretune
from indicators.yardstick import Yardstick
from solvers import Budget
from studies.definition import pymoo_problems
from studies.definition.pymoo_spaces import ONE_OBJECTIVE, SEVERAL_OBJECTIVES
from studies.definition.study_file import load_study
from studies.model.errors import RunFailed
from studies.targets import pymoo_algorithms
from studies.targets.output import Wanted, from_answer, from_text

WANTED = Wanted(2, Budget(evaluations=100), (0.05, 0.1, 0.2, 0.5))


def duel(function, objectives, **instances):
    solvers = [
        {"name": name, "function": function, "space": {"gap": {"type": "real", "range": [gap, gap]}}}
        for name, gap in (("good", 0), ("poor", 0.5))
    ]
    given = {"test": ["p"], "objectives": objectives, **instances}
    study = {"instances": given, "budget": {"evaluations": 100}, "compare": {"runs": 9}, "solvers": solvers}
    return paretune.run_study(study, "out", workers=1)


def test_a_maximised_number_is_shown_as_it_is_and_an_unknown_key_is_named(capsys):
    def profit(instance, parameters, seed, budget):
        value = 1000 - 100 * parameters["gap"] + seed % 5
        return {"front": value, "checkpoints": {10: value - 30}, "evalutions": 3}

    report = duel(profit, ["profit"], maximise=["profit"])
    verdict = next(each for each in report.verdicts if each.solver == "good")
    assert (verdict.indicator, verdict.verdict, verdict.effect) == ("value", "better", 50)
    medians = report.tables["medians"].set_index("solver")
    assert (list(medians.best), medians.versus["poor"]) == ([True, False], "worse")
    assert (
        medians["median"]["good"] == report.tables["results"].query("solver == 'good'").value.median() >= 1000
    )
    assert report.tables["checkpoints"].query("fraction == 0.1").value.max() < 980
    assert "higher is better" in report._repr_html_()
    assert (
        "returns the key 'evalutions', which is not used. Did you mean 'evaluations'?"
        in capsys.readouterr().err
    )
    assert all(report.figures[name].axes for name in report.figures)


def test_fifteen_objectives_get_affordable_indicators_and_parallel_coordinates():
    def front(instance, parameters, seed, budget):
        return np.random.default_rng(seed).dirichlet(np.ones(15), 30) + parameters["gap"]

    report = duel(front, [f"f{n}" for n in range(15)])
    assert {(v.indicator, v.verdict) for v in report.verdicts if v.solver == "good"} == {
        ("igd_plus", "better"),
        ("epsilon", "better"),
    }
    assert len(report.figures["fronts-all-p"].axes[0].get_xticks()) == 15
    assert not any(name.startswith("attainment") for name in report.figures)


@pytest.mark.parametrize("objectives", [1, 4, 5, 15])
def test_the_score_for_tuning_falls_as_a_front_improves_beyond_the_pilots(objectives):
    front = np.random.default_rng(0).dirichlet(np.ones(objectives), 40)
    yardstick = Yardstick.from_pilots([front, front + 0.1])
    scores = [yardstick.score(front + shift) for shift in (-0.2, -0.1, 0, 0.1, 5, 9)]
    assert scores == sorted(set(scores))


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("f1,f2,f3,f4,f5\n{0},.2,.3,.4,.5\n\n.4,{0},.1,.1,.2\n", 5),
        ("run,cost\n1,{0}\n2,7\n", 1),
        ("{0}\n7.5\n", 1),
    ],
)
def test_assess_takes_one_objective_or_many(text, shape):
    for name, value in (("a", 0.1), ("b", 0.9)):
        Path(f"{name}.txt").write_text(text.format(value))
    report = paretune.assess_fronts(["a.txt", "b.txt"], "out", control="b")
    assert report.fronts.shape == (4, 4 + shape)
    assert list(report.tables[f"problems-{'value' if shape == 1 else 'igd_plus'}"].b)[-1] == "control"


@pytest.mark.parametrize(
    "text",
    [
        "instance,run1,run2,run3\np,1,2,3\n",
        "run,error,evaluations\n1,0.5,10\n1,0.2,90\n",
        "cost\n12,5\n11,25\n",
        "timeout\ntimeout\n3\n",
        "cost\ntimeout\n3\n4\n",
        "a,x1,x2,f1,f2\n1,2,3,4,5\n",
        "1 .1 .2 .3\n1 .2 .1 .3\n2 .3 .3 .1\n",
    ],
)
def test_assess_does_not_guess_that_a_table_has_one_objective_or_many(text):
    Path("a.txt").write_text(text)
    with pytest.raises(paretune.InputError, match=r"a\.txt.*(--objectives|decimals|a number for each)"):
        paretune.assess_fronts("a.txt", "out")


def test_checkpoints_are_matched_to_the_budget_and_infeasible_points_are_left_out():
    answer = {
        "front": [[1, 1], [2, 3], [3, 2]],
        "violations": [[0.5, 0], [0, -1], [0, 0]],
        "checkpoints": {3: {"front": [[0, 0]], "violations": [1]}, 10: [[9, 9]], 45: [[5, 5]], 60: [[4, 4]]},
    }
    text = "0 0 # violation: 1\n# checkpoint: 3\n9 9\n# checkpoint: 10\n5 5\n# checkpoint: 45\n2 3\n3 2\n"
    for run in (from_answer(answer, WANTED, 0), from_text(text, WANTED, 0)):
        assert run.points[-2:].tolist() == [[2, 3], [3, 2]]
        assert run.points.min() == 2
        assert [(at, spent, front.min()) for at, spent, front in run.checkpoints] == [
            (0.1, 10, 9),
            (0.2, 10, 9),
            (0.5, 45, 5),
        ]
    assert (
        "whole number" in from_answer({"front": [[1, 1]], "checkpoints": {0.5: [[2, 2]]}}, WANTED, 0).notice
    )
    with pytest.raises(RunFailed, match=r"no feasible point\. The least violation is 2") as failure:
        from_answer({"front": [[1, 1], [0, 2]], "violations": [3, 2]}, WANTED, 0)
    assert failure.value.failure == "infeasible"


def test_a_command_takes_its_parameters_from_a_file_and_writes_its_front_to_one():
    code = (
        "import json, sys; print('chatter'); x = json.load(open(sys.argv[2]))['x'];"
        "print(x, len(sys.argv[1]), file=open(sys.argv[3], 'w'))"
    )
    solver = {
        "name": "mine",
        "command": [sys.executable, "-c", code, "{instance}", "{parameter_file}", "{front_file}"],
        "space": {"x": {"type": "real", "range": [0, 1], "default": 0.25}},
        "tune": False,
    }
    instances = {"test": ["name"], "objectives": ["a", "b"]}
    study = {"instances": instances, "budget": {"seconds": 9}, "compare": {"runs": 1}, "solvers": [solver]}
    assert paretune.run_study(study, "out", workers=1).fronts[["a", "b"]].values.tolist() == [[0.25, 4]]


def test_igd_plus_is_pymoos_own_on_problems_with_different_numbers_of_objectives():
    study = {
        "instances": {"train": ["pymoo:zdt2", "pymoo:dtlz4"], "test": ["pymoo:zdt3", get_problem("dtlz2")]},
        "budget": {"evaluations": 60},
        "tune": {"runs": 8},
        "compare": {"runs": 2},
        "solvers": [{"name": "pymoo:nsga2"}, {"name": "pymoo:nsga3", "tune": False}],
    }
    report = paretune.run_study(study, "out", workers=1)
    results = report.tables["results"].set_index(["instance", "solver", "run"])
    assert len(results) == 8
    for key, rows in report.fronts.groupby(["instance", "solver", "run"]):
        points = rows[["f1", "f2", "f3"]].dropna(axis=1).to_numpy()
        assert results.igd_plus[key] == pytest.approx(
            IGDPlus(get_problem(key[0]).pareto_front())(points), rel=1e-12
        )
    assert results.evaluations.max() <= 60


def test_with_its_defaults_nsga2_is_pymoos_own():
    problem, parameters = get_problem("zdt1"), SEVERAL_OBJECTIVES["nsga2"].defaults()
    ours = pymoo_algorithms.solve("nsga2", problem, parameters, 3, Budget(evaluations=300))
    np.testing.assert_array_equal(ours["front"], minimize(problem, NSGA2(), ("n_eval", 300), seed=3).F)


@pytest.mark.parametrize("name", [*SEVERAL_OBJECTIVES, *ONE_OBJECTIVE])
def test_every_algorithm_keeps_its_budget_and_repeats_itself(name):
    problem = get_problem("sphere" if name in ONE_OBJECTIVE else "dtlz2")
    parameters = (SEVERAL_OBJECTIVES | ONE_OBJECTIVE)[name].complete({"population": 12})
    first, again = (
        pymoo_algorithms.solve(name, problem, parameters, 1, Budget(evaluations=40)) for _ in range(2)
    )
    assert 28 < first["evaluations"] <= 40
    np.testing.assert_array_equal(first["front"], again["front"])


def test_a_sampled_true_front_is_the_same_every_time():
    first, again = (
        pymoo_problems.true_scale(pymoo_problems.load_problem("pymoo:wfg4 n_obj=2")) for _ in range(2)
    )
    assert first == again
    assert np.hypot(*(np.array(first.front) / [2, 4]).T) == pytest.approx(1)


@pytest.mark.parametrize(
    ("problem", "solver", "cause"),
    [
        ("pymoo:zdt99", "pymoo:nsga2", "pymoo cannot make this problem"),
        ("pymoo:zdt1", "pymoo:nsga", "Did you mean 'nsga"),
        ("pymoo:zdt1", "nsga2", 'write name = "pymoo:nsga2"'),
        ("pymoo:zdt1", "pymoo:de", "is for one objective, but zdt1 has 2"),
        ("pymoo:dtlz2 n_obj=16", "pymoo:nsga3", "15 is the limit"),
    ],
)
def test_a_mistake_with_pymoo_is_named(problem, solver, cause):
    with pytest.raises(paretune.InputError, match=cause):
        load_study(
            {"instances": {"test": [problem]}, "budget": {"evaluations": 9}, "solvers": [{"name": solver}]}
        )
