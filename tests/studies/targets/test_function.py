import pickle
import shutil
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest

from instances import Instance
from solvers import Budget
from studies.definition.settings import OwnSolverSettings
from studies.definition.solvers import load_own_solver
from studies.model.errors import InputError, RunFailed
from studies.targets.function import close_hosts
from studies.targets.instance_files import OpaqueInstance
from tests.studies.targets.processes import all_end, run_once

JOBS = Instance("jobs", [15, 20], [0, 5], [30, 25], [1, 2], [3, 4])
BUDGET = Budget(evaluations=40)
HEADER = "import os, random, time\n\ndef solve(instance, parameters, seed, budget):\n"
ON_REQUEST = "if parameters:\n    return eval(parameters['do'])\nreturn [(os.getpid(), 0)]"


@pytest.fixture(autouse=True)
def _no_hosts_left():
    yield
    close_hosts()


def load(folder, body, **settings):
    (folder / "solvers.py").write_text(HEADER + textwrap.indent(body, "    "))
    return load_own_solver(OwnSolverSettings(function="solvers.py:solve", **settings), folder)


def test_a_file_called_solvers_hides_nothing_and_may_print_and_import_its_neighbours(tmp_path, capfd):
    (tmp_path / "neighbour.py").write_text("OFFSET = 100")
    body = (
        "import solvers, neighbour\nprint('chatter\\n' * 50000)\nassert isinstance(budget, solvers.Budget)\n"
        "front = {(instance.size + neighbour.OFFSET, seed * parameters['k'])}\n"
        "return {'front': front, 'evaluations': budget.evaluations}"
    )
    run = run_once(load(tmp_path, body), JOBS, {"k": 3}, 7, BUDGET)
    assert (run.points.tolist(), run.evaluations) == ([[102, 21]], 40)
    assert capfd.readouterr().out == ""


def test_a_worker_needs_neither_the_file_nor_the_instance(tmp_path):
    folder = tmp_path / "study"
    folder.mkdir()
    pickled = pickle.dumps(load(folder, "return [[float(x) for x in instance.read_text().split()]]"))
    shutil.rmtree(folder)
    instance = OpaqueInstance("a", folder / "a.txt", b"1 -2 3")
    assert run_once(pickle.loads(pickled), instance, {}, 1, BUDGET, 3).points.tolist() == [[1, -2, 3]]


def test_global_generators_are_seeded_and_threads_get_their_own_answers(tmp_path):
    solver = load(tmp_path, "import numpy\nreturn [(seed, random.random() + numpy.random.rand())]")
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda seed: run_once(solver, JOBS, {}, seed, BUDGET), [1, 2, 3] * 2))
    points = [tuple(run.points[0]) for run in runs]
    assert [seed for seed, _ in points] == [1, 2, 3] * 2
    assert len({draw for _, draw in points}) == 3


def test_only_the_call_is_charged_and_the_host_is_kept(tmp_path):
    solver = load(tmp_path, "start = time.process_time()\nreturn [(os.getpid(), start)]")
    solver.warm_up()
    first, second = (run_once(solver, JOBS, {}, 1, BUDGET) for _ in range(2))
    assert first.points[0, 0] == second.points[0, 0]
    assert first.cpu_seconds < first.points[0, 1]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ("1 / 0", r"ZeroDivisionError: division by zero \(solvers.py, line 5\)"),
        ("os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("os._exit(1)", "exit status 1"),
        ("exit(0)", "SystemExit"),
        ("time.sleep(300)", "timed out after 1 s"),
        ("None", "returned None instead of a list of points"),
    ],
)
def test_a_failed_run_ends_its_host_and_the_next_run_works(tmp_path, action, message):
    solver = load(tmp_path, ON_REQUEST, timeout=1 if "sleep" in action else 60)
    host = run_once(solver, JOBS, {}, 1, BUDGET).points[0, 0]
    with pytest.raises(RunFailed, match=message) as failure:
        run_once(solver, JOBS, {"do": action}, 1, BUDGET)
    assert failure.value.died == action.startswith("os.")
    assert all_end([int(host)])
    assert run_once(solver, JOBS, {}, 1, BUDGET).points[0, 0] != host


def test_a_front_of_the_wrong_shape_fails_the_run(tmp_path):
    solver = load(tmp_path, ON_REQUEST)
    for action, message in {"[]": "no points", "[1, 2]": "shape", "[(1, 1e999)]": "not finite"}.items():
        with pytest.raises(RunFailed, match=message):
            run_once(solver, JOBS, {"do": action}, 1, BUDGET)


@pytest.mark.parametrize(
    ("reference", "source", "message"),
    [
        ("mine.py", "", "file.py:name"),
        ("other.py:solve", "", "cannot read"),
        ("mine.py:solver", HEADER + "    pass", "Did you mean 'solve'"),
        ("mine.py:solve", "def solve(jobs): pass", r"solve\(instance, parameters, seed, budget\)"),
        ("mine.py:solve", "\ndef solve(:", r"SyntaxError.*mine.py, line 2"),
        ("mine.py:solve", "import no_such_module", r"No module named 'no_such_module' \(mine.py, line 1\)"),
    ],
)
def test_a_function_that_cannot_work_is_refused_before_any_run(tmp_path, reference, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load_own_solver(OwnSolverSettings(function=reference), tmp_path)


BURNER = """
import time
from concurrent.futures import ProcessPoolExecutor

def burn(seconds):
    started = time.process_time()
    while time.process_time() - started < seconds:
        pass
    return time.process_time()

pool = ProcessPoolExecutor(1)

def solve(instance, parameters, seed, budget):
    if parameters:
        pool.shutdown()
    return [(0 if parameters else pool.submit(burn, 0.1).result(), time.process_time())]
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the time of processes that still run")
def test_the_time_of_a_pool_counts_in_the_run_that_used_it_and_in_no_other(tmp_path):
    (tmp_path / "solvers.py").write_text(BURNER)
    solver = load_own_solver(OwnSolverSettings(function="solvers.py:solve"), tmp_path)
    first, second, last = (run_once(solver, JOBS, given, 1, BUDGET) for given in ({}, {}, {"end": True}))
    by_their_own_clocks = (second.points - first.points).sum()
    assert first.cpu_seconds >= 0.1
    assert 0.1 <= second.cpu_seconds <= by_their_own_clocks + 0.05
    assert last.cpu_seconds < 0.1


@pytest.mark.parametrize(
    ("file", "message"),
    [("helper.py", "its module helper is"), ("site-packages/library.py", "its library is 2, and ours is 1")],
)
def test_a_machine_on_which_the_function_imports_other_code_is_refused(tmp_path, monkeypatch, file, message):
    (tmp_path / "site-packages").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    (tmp_path / "site-packages/library.py").write_text("__version__ = '1'")
    (tmp_path / "helper.py").write_text("import library")
    (tmp_path / "solvers.py").write_text(f"import helper\n{HEADER}    ...")
    solver = load_own_solver(OwnSolverSettings(function="solvers.py:solve"), tmp_path)
    (tmp_path / file).write_text("import library\n__version__ = '2'")
    with pytest.raises(RunFailed, match=message):
        solver.warm_up()
