"""Studies that are given as Python objects."""

import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from pymoo.problems import get_problem

import paretune
from instances import generate_bky
from studies.definition.study_file import load_study, parse_study
from studies.model.digests import object_digest

X = {"x": {"type": "real", "range": (0, 1), "default": 0.9}}


def study_of(function, *, train=(), test=("a", "b"), **instances):
    return {
        "instances": {"train": train, "test": test, "objectives": ["cost"], **instances},
        "budget": {"evaluations": np.int64(100)},
        "tune": {"runs": 16},
        "compare": {"runs": 2},
        "solvers": [{"name": "mine", "function": function, "space": X if train else {}}],
    }


def shifted(shift):
    return lambda instance, parameters, seed, budget: shift + (parameters["x"] - instance["best"]) ** 2


def python(code, **environment):
    Path("script.py").write_text(code)
    return subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, env=os.environ | environment
    )


def test_a_closure_is_tuned_on_objects_and_a_change_to_it_or_to_them_is_noticed():
    def study(shift=5, best=0.3):
        return study_of(
            shifted(shift), train=[{"best": 0.2}], test={"p10": {"best": best}, "p9": {"best": 0.25}}
        )

    report = paretune.run_study(study(), "out", workers=1)
    tables, (x,) = report.tables, report.tables["configs"].x
    assert x == pytest.approx(0.2, abs=0.15)
    assert tables["results"].groupby("instance").value.mean()["p10"] == pytest.approx(5 + (x - 0.3) ** 2)
    assert list(tables["problems-value"].Problem) == ["p9", "p10"]
    assert tables["trials"].runs.sum() == 16
    assert tables["trials"].set_index("x").value.idxmin() == x
    assert list(report.fronts.cost) == list(tables["results"].value)
    assert report.figures["trials-all"].axes
    assert pickle.loads(pickle.dumps(report)) == report == paretune.read_report("out")
    assert paretune.run_study(study(), "out") == report
    with pytest.raises(paretune.InputError, match="the code of solver 'mine' has changed"):
        paretune.run_study(study(shift=6), "out")
    with pytest.raises(paretune.InputError, match="instance p10 has changed"):
        paretune.run_study(study(best=0.4), "out")
    with pytest.raises(paretune.InputError, match="defined in Python"):
        paretune.ablate_study("out")
    assert "x from 0.9" in paretune.ablate_study("out", study=study(), workers=1).ablation[0]
    with pytest.raises(KeyError, match="Did you mean 'results'"):
        tables["result"]


def test_testing_on_training_instances_must_be_asked_for_and_is_flagged():
    study = study_of(lambda name, p, s, b: len(name) + p["x"], train=["one", "three"], test=["one"])
    with pytest.raises(paretune.InputError, match="test_on_train = true"):
        paretune.run_study(study, "out")
    study["instances"] |= {"test": None, "test_on_train": True}
    report = paretune.run_study(study, "out", workers=1)
    assert (
        "mine was tuned on instances that it is also tested on, which flatters it: one, three."
        in report.warnings
    )


def test_typed_objects_and_lists_of_jobs_make_a_study():
    first, second, third = generate_bky(6, 3, seed=1)
    study = paretune.StudySettings(
        instances=paretune.InstanceSettings(train=[first], test=[second, third]),
        budget=paretune.BudgetSettings(evaluations=50),
        solvers=[paretune.SolverSettings(name="nsga2")],
    )
    split = load_study(study).problem.split({})[6]
    assert [[member.instance for member in role] for role in split[:2]] == [[first], [second, third]]


def test_lists_pick_among_files_and_counts_may_test_on_the_training_instances():
    files = [path.name for path in paretune.generate_files(5, 3, 1, ".")]
    study = {"budget": {"evaluations": 9}, "solvers": [{"name": "nsga2"}]}
    listed = {"files": "*.txt", "train": files[:1], "test": [Path(name).stem for name in files[1:]]}
    split = load_study(study | {"instances": listed}).problem.split({})[5]
    assert [member.source for member in split.train + split.test] == files
    split = load_study(
        study | {"instances": {"files": "*.txt", "train": 3, "test_on_train": True}}
    ).problem.split({})[5]
    assert split.train == split.test != []


@pytest.mark.parametrize(
    ("section", "key", "value"),
    [
        ("tune", "runs", 2),
        ("tune", "run", 9),
        ("budget", "evaluations", "many"),
        ("compare", "control", "nsga"),
    ],
)
def test_bad_input_in_a_dict_gets_the_error_that_it_gets_in_a_file(section, key, value):
    table = {
        "instances": {"generate": "bky", "sizes": [5], "test": 1},
        "budget": {"evaluations": 9},
        section: {key: value},
    }
    text = "".join(
        f"[{name}]\n" + "".join(f"{k} = {v!r}\n" for k, v in own.items()) for name, own in table.items()
    )
    with pytest.raises(paretune.InputError, match=f"{section}.*{key}") as in_file:
        parse_study(f'{text}[[solvers]]\nname = "nsga2"', "the study")
    with pytest.raises(paretune.InputError) as in_dict:
        load_study(table | {"solvers": [{"name": "nsga2"}]})
    assert str(in_dict.value) == str(in_file.value)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"function": 3}, "should be a function"),
        (
            {"function": lambda instance: 1},
            r"must be defined as lambda\(instance, parameters, seed, budget\)",
        ),
        ({"function": lambda seed, instance, a, b: 1}, "must be defined as"),
        ({"test": [threading.Lock()]}, "instances.test.1.: the instance 'test-1' cannot be sent"),
        ({"test": ["a", "a"]}, "a is the same instance as a"),
        ({"test": "zdt1"}, r'a list such as \["zdt1"\]'),
        ({"objectives": None}, "name the objectives"),
        ({"objectives": list("abcdefghijklmnop")}, "at most 15"),
        ({"train": 2}, "both be lists"),
    ],
)
def test_what_only_python_can_get_wrong_is_named(changes, cause):
    with pytest.raises(paretune.InputError, match=cause):
        load_study(study_of(**{"function": shifted(0)} | changes))


SCRIPT = """
import paretune, studies.report.writer as writer
writer.write_report = writer.make_report
KINDS = {"b", "a", "c"}
class Problem:
    def __init__(self, size): self.size = size
def solve(instance, parameters, seed, budget):
    from helper import offset
    return getattr(instance, "size", 7) + len(KINDS) + offset()
study = {
    "instances": {"test": [%s], "objectives": ["cost"]},
    "budget": {"evaluations": 1},
    "compare": {"runs": 1},
    "solvers": [{"name": "mine", "function": %s}],
}
print(list(paretune.run_study(study, "out", workers=1).fronts.cost))
"""


def test_a_script_needs_no_guard_and_resumes_until_its_code_changes():
    Path("helper.py").write_text("def offset(): return 10")
    script = SCRIPT % ("Problem(2)", "solve")
    assert python(script, PYTHONHASHSEED="1").stdout == "[15.0]\n"
    assert "0 runs to make" in python(f"# A remark.\n{script}", PYTHONHASHSEED="2").stderr
    Path("helper.py").write_text("def offset(): return 200")
    assert "the code of solver 'mine' has changed" in python(script).stderr


def test_a_script_that_names_itself_as_the_solvers_file_starts_its_study_once():
    Path("helper.py").write_text("def offset(): return 10")
    done = python(SCRIPT % ("'name'", "'script.py:solve'"))
    assert (done.stdout, done.stderr.count("runs to make")) == ("[20.0]\n", 1)


@pytest.mark.parametrize("path", ["solvers.py", "tuner/__init__.py"])
def test_a_file_that_hides_one_of_our_packages_is_named_in_one_sentence(path):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).touch()
    Path("instances").mkdir()
    last = python("import paretune").stderr.splitlines()[-1]
    assert last.startswith("ImportError: ")
    assert f"{Path.cwd() / Path(path).parts[0]} hides paretune's own" in last


@pytest.mark.parametrize(
    "code",
    [
        "@functools.singledispatch\ndef f(x): return NUMBER",
        "f = functools.update_wrapper(functools.partial(max, NUMBER), max)",
        "@functools.cache\ndef g(): return NUMBER\ndef f(): return g()",
        "def f(): return f.k\nf.k = NUMBER",
        "class A:\n    def __init__(self, v): self.v, self.all = v, {self}\nf = {A(NUMBER)}",
        "import pandas\nf = pandas.DataFrame({'a': [NUMBER]})",
    ],
)
def test_a_digest_notices_a_change_wherever_it_hides(code):
    def digest(number):
        scope = {"__name__": "__main__"}
        exec(f"import functools\n{code.replace('NUMBER', str(number))}", scope)
        return object_digest(scope["f"])

    assert digest(1) == digest(1) != digest(2)


def test_using_a_problem_does_not_change_its_digest():
    problem = get_problem("zdt1")
    before = object_digest(problem)
    problem.pareto_front()
    assert object_digest(problem) == before != object_digest(get_problem("zdt1", n_var=5))


def test_a_digest_follows_data_and_survives_cycles():
    def make(value):
        loop = [np.array([value, 2.0]), {"k": {3, "a"}}, np.random.default_rng(1)]
        loop.append(loop)
        return loop

    assert object_digest(make(1)) == object_digest(make(1)) != object_digest(make(2))
    assert len({object_digest(each) for each in (1, 1.0, "1", True, [1], (1,), [[1], 2], [[1, 2]])}) == 8
