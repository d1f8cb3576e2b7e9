import pickle
import shutil
import sys
from pathlib import Path

import pytest

from instances import Instance
from solvers import Budget
from studies.definition.settings import OwnSolverSettings
from studies.definition.solvers import load_own_solver
from studies.model.errors import InputError, RunFailed
from studies.targets.instance_files import OpaqueInstance
from tests.studies.targets.processes import run_once

SPACE = {
    "mode": {"type": "categorical", "values": ["a b", "$(touch hit); *"]},
    "rate": {"type": "real", "range": [0, 1], "condition": 'mode == "a b"'},
    "fast": {"type": "categorical", "values": [True, False], "switch": "-f="},
}
VALUES = {"mode": "a b", "rate": 0.1 + 0.2, "fast": True}
JOBS = Instance("jobs", [15, 20], [0, 5], [30, 25], [1, 2], [3, 4], time_scale=10)
RECORDER = 'printf "%s\\n" "$@" > arguments; echo 30 45; echo "# evaluations: 7"'


def load(folder, command, script=RECORDER, budget=None, **settings):
    (folder / "solver").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "solver").chmod(0o755)
    return load_own_solver(OwnSolverSettings(command=command, **settings), folder, budget)


def opaque(folder):
    path = folder / "my graph.txt"
    path.write_text("4 -5.5\n")
    return OpaqueInstance("graph", path, path.read_bytes())


def arguments(folder):
    return (folder / "arguments").read_text().splitlines()


def test_a_bare_command_gets_instance_seed_budget_and_parameters(tmp_path):
    instance = opaque(tmp_path)
    run = run_once(load(tmp_path, ["./solver"], space=SPACE), instance, VALUES, 9, Budget(seconds=2.0))
    assert arguments(tmp_path) == [
        *("--instance", str(instance.path), "--seed", "9", "--seconds", "2"),
        *("--mode", "a b", "--rate", "0.30000000000000004", "-f=true"),
    ]
    assert (run.points.tolist(), run.evaluations) == ([[30, 45]], 7)


def test_placeholders_are_filled_with_plain_text_and_inactive_ones_vanish(tmp_path):
    command = ["./solver", "{mode}", "r={rate}", "{{seed}}", "n={evaluations}", "{parameters}", "{instance}"]
    values = {"mode": "$(touch hit); *", "fast": False}
    run_once(load(tmp_path, command, space=SPACE), opaque(tmp_path), values, 1, Budget(evaluations=50))
    assert arguments(tmp_path)[:-1] == ["$(touch hit); *", "{seed}", "n=50", "-f=false"]
    assert not (tmp_path / "hit").exists()


def test_jobs_arrive_as_integers_in_the_bky_layout_and_the_front_returns_in_the_users_units(tmp_path):
    solver = load(tmp_path, ["./solver", "{instance}"], script=f'cp "$1" copy; {RECORDER}')
    assert run_once(solver, JOBS, {}, 1, Budget(seconds=1)).points.tolist() == [[3, 4.5]]
    assert (tmp_path / "copy").read_text() == "2\n15 0 30 1 3\n20 5 25 2 4\n"
    assert not Path(arguments(tmp_path)[0]).exists()


def test_a_negative_objective_is_refused_for_jobs_only(tmp_path):
    solver = load(tmp_path, ["./solver"], script="echo 1 -2")
    assert run_once(solver, opaque(tmp_path), {}, 1, Budget(seconds=1)).points.tolist() == [[1, -2]]
    with pytest.raises(RunFailed, match="negative"):
        run_once(solver, JOBS, {}, 1, Budget(seconds=1))


def test_a_worker_needs_neither_the_folder_nor_the_instance_file(tmp_path):
    folder = tmp_path / "study"
    folder.mkdir()
    request = pickle.dumps((load(folder, ["cat", "{instance}"]), opaque(folder)))
    shutil.rmtree(folder)
    solver, instance = pickle.loads(request)
    assert run_once(solver, instance, {}, 1, Budget(seconds=1)).points.tolist() == [[4, -5.5]]


def test_the_time_out_of_the_study_file_applies(tmp_path):
    with pytest.raises(RunFailed, match=r"timed out after 0\.1 s"):
        run_once(
            load(tmp_path, ["./solver"], script="sleep 300", timeout=0.1), JOBS, {}, 1, Budget(seconds=1)
        )


def test_a_budget_that_the_command_cannot_take_is_refused_before_any_run(tmp_path):
    with pytest.raises(InputError, match="not in seconds"):
        load(tmp_path, ["./solver", "{instance}", "{seconds}"], budget=Budget(evaluations=5))


def test_the_fingerprint_follows_the_program_but_not_its_folder_or_its_log(tmp_path):
    command = ["./solver", "--log", "arguments"]
    first = load(tmp_path, command)
    run_once(first, JOBS, {}, 1, Budget(seconds=1))
    (tmp_path / "moved").mkdir()
    assert load(tmp_path, command).code == first.code
    assert load(tmp_path / "moved", command).code == first.code
    assert load(tmp_path, command, script="echo 1 1").code != first.code


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["./solvr"], "was not found"),
        (["solver"], r'write "\./solver"'),
        (["./solver --fast"], "No shell is involved"),
        (["./solver", "{instanse}"], "Did you mean 'instance'"),
        (["./solver", "{seed}", "{parameters}"], "never passes the instance"),
        (["./solver", "{instance}", "{mode}"], "never passes rate, fast"),
        (["./solver", "{instance}", "--p={parameters}"], "word of its own"),
        (["./solver", "{instance}", "--rate", "{rate}", "{parameters}"], "has a condition"),
    ],
)
def test_a_command_that_cannot_work_is_refused(tmp_path, command, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, command, space=SPACE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"function": "a.py:f", "command": ["a"]}, "not both"),
        ({"space": {"x": {"type": "real", "range": [0, 1]}}}, "belong to a solver with"),
        ({"function": "a.py:f", "space": SPACE}, "'switch' belongs"),
        ({"command": "./solver --fast"}, "list of words"),
        ({"command": ["a"], "space": {"x": {"type": "real", "rnage": [0, 1]}}}, "Did you mean 'range'"),
        ({"command": ["a"], "space": {"x": [0, 1]}}, "should be a table"),
        ({"command": ["a"], "timeout": 0}, "greater than 0"),
    ],
)
def test_keys_that_do_not_fit_together_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        OwnSolverSettings(**settings)


def test_a_machine_with_another_or_no_program_is_refused(tmp_path):
    solver = load(tmp_path, ["./solver"])
    solver.warm_up()
    (tmp_path / "solver").write_text("#!/bin/sh\necho 1 1\n")
    with pytest.raises(RunFailed, match="solver is not the file that the study started with"):
        solver.warm_up()
    (tmp_path / "solver").unlink()
    with pytest.raises(RunFailed, match=r"cannot read .*solver"):
        solver.warm_up()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the time of processes that still run")
def test_a_child_that_is_left_running_counts_with_its_time(tmp_path):
    burn = "import time\nwhile time.process_time() < 0.1: pass\nprint(flush=True)\ntime.sleep(99)"
    script = f"mkfifo done\n{sys.executable} -S -c '{burn}' > done &\nread _ < done\necho 1 1"
    assert run_once(load(tmp_path, ["./solver"], script), JOBS, {}, 1, Budget(seconds=1)).cpu_seconds >= 0.1
