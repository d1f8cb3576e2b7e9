import pytest

from studies import InputError, StudyError, read_configs, replay_run, run_study, study_status, tune_study
from tests.studies.toy import own_study, stored_runs
from tuner import TuningError

EFFORT = 'space.effort = { type = "integer", range = [0, 3], default = 0 }\n'
MORE_IS_BETTER = """
def solve(instance, parameters, seed, budget):
    case = int(instance.read_text())
    front = [(case, 1, parameters["effort"]), (0, case + 1, parameters["effort"] - 1)]
    return {"front": front, "evaluations": 1000}
"""
THREE = 'objectives = ["cost", "time", "value"]'
MOOD = 'tune = false\nspace.mood = {{ type = "categorical", values = ["{}"] }}'
MOODY = """
import os, pathlib, signal

def solve(instance, parameters, seed, budget):
    mood, log = parameters["mood"], pathlib.Path(f"{parameters['mood']}-{seed}.log")
    first = not log.exists()
    with log.open("a") as stream:
        stream.write("x")
    if mood == "raises" and first:
        raise ValueError("not today")
    if mood == "kills-worker" or (mood == "kills-worker-once" and first):
        os.kill(os.getppid(), signal.SIGKILL)
        signal.pause()
    if mood == "dies-once" and first:
        os.kill(os.getpid(), signal.SIGKILL)
    return [(1, 2)]
"""


def moody_study(folder, *moods):
    return own_study(folder, MOODY, {mood: MOOD.format(mood) for mood in moods}, train=0, test=1, runs=1)


def test_a_maximised_third_objective_is_tuned_upwards_and_reported_in_its_own_sign(tmp_path):
    objectives = 'objectives = ["cost", "time", "value"]\nmaximise = ["value"]'
    entries = {"tuned": EFFORT + "starts = [{ effort = 2 }]", "plain": EFFORT + "tune = false"}
    study = own_study(tmp_path, MORE_IS_BETTER, entries, objectives=objectives, tune=40)
    data = run_study(study, tmp_path / "out", workers=1)
    assert [(config.size, config.parameters) for config in read_configs(tmp_path / "out")] == [
        ("small", {"effort": 3})
    ]
    assert data.maximise == [False, False, True]
    assert {(run.solver, run.points[0, 2]) for run in data.runs} == {("tuned", 3), ("plain", 0)}
    assert ["over its budget of 300 evaluations in 4 of its runs" in flag for flag in data.flags] == [
        True,
        True,
    ]
    with pytest.raises(InputError, match="Only built-in solvers"):
        replay_run(tmp_path / "out", 1)

    (tmp_path / "solvers.py").write_text(MORE_IS_BETTER + "# changed")
    with pytest.raises(InputError, match="the code of solver 'tuned' has changed"):
        run_study(study, tmp_path / "out")


def test_a_solver_that_never_worked_can_be_mended_in_the_same_folder(tmp_path):
    broken = "def solve(instance, parameters, seed, budget):\n    return [(1, 2 / 0)]"
    with pytest.raises(TuningError, match="ZeroDivisionError"):
        tune_study(own_study(tmp_path, broken, {"mine": EFFORT}, tune=30), tmp_path / "out", workers=1)
    tune_study(own_study(tmp_path, broken.replace("/ 0", ""), {"mine": EFFORT}), tmp_path / "out", workers=1)
    assert {run.result.error for run in stored_runs(tmp_path / "out").values()} == {None}


def test_a_run_is_tried_three_times_when_its_process_dies_and_then_shown_as_failed(tmp_path):
    study = moody_study(tmp_path, "kills-worker", "kills-worker-once", "dies-once", "calm")
    runs = {run.solver: run for run in run_study(study, tmp_path / "out", workers=1).runs}
    attempts = {log.name.rpartition("-")[0]: len(log.read_text()) for log in tmp_path.glob("*.log")}
    assert attempts == {"kills-worker": 3, "kills-worker-once": 2, "dies-once": 2, "calm": 1}
    assert [solver for solver, run in runs.items() if run.points is None] == ["kills-worker"]
    assert "died" in runs["kills-worker"].error


def test_a_failed_run_stays_failed_until_the_user_asks_for_it_again(tmp_path):
    study, out = moody_study(tmp_path, "raises"), tmp_path / "out"
    for _ in range(2):
        with pytest.raises(StudyError, match=r"all 1 comparison runs failed.*not today"):
            run_study(study, out, workers=1)
    assert [step.failed for step in study_status(out).steps] == [1]
    assert run_study(study, out, workers=1, retry_failed=True).runs[0].error is None


def test_failures_are_shown_at_once_with_the_way_to_repeat_them(tmp_path, capsys):
    run_study(moody_study(tmp_path, "raises", "calm"), tmp_path / "out", workers=1)
    said = capsys.readouterr().err
    assert said.index("A run of raises on case") < said.index("not today") < said.index("--retry-failed")


def test_tune_warns_of_an_edge_and_of_failed_runs(tmp_path, capsys):
    code = "def solve(instance, parameters, seed, budget):\n    return [(1, 6 / parameters['effort'])]"
    tune_study(own_study(tmp_path, code, {"mine": EFFORT}, tune=40), tmp_path / "out", workers=1)
    said = capsys.readouterr().err
    assert said.count("A run of mine") == 1
    assert "Warning: mine in group small: effort = 3 is at the upper edge" in said
    assert " runs failed." in said


def test_the_bar_and_the_opening_line_agree_when_a_tuning_left_runs_over(tmp_path, capsys):
    for entries in ({"first": EFFORT}, {"first": EFFORT, "second": EFFORT}):
        capsys.readouterr()
        tune_study(
            own_study(tmp_path, MORE_IS_BETTER, entries, objectives=THREE, tune=41),
            tmp_path / "out",
            workers=1,
        )
    made = len(stored_runs(tmp_path / "out"))
    assert made < 2 * 41
    assert f"Tuning: {made} runs" in capsys.readouterr().err


OUTAGE = """
import pathlib

def solve(instance, parameters, seed, budget):
    with open("calls", "a") as stream:
        stream.write("x")
    if 16 < len(pathlib.Path("calls").read_text()) <= 30:
        raise OSError("no licence")
    return [(1, parameters["effort"])]
"""


def test_a_tuning_that_an_outage_stopped_says_how_to_go_on(tmp_path):
    study, out = own_study(tmp_path, OUTAGE, {"mine": EFFORT}, tune=30), tmp_path / "out"
    with pytest.raises(TuningError, match=r"(?s)no licence.*add --retry-failed"):
        tune_study(study, out, workers=1)
    (config,) = tune_study(study, out, workers=1, retry_failed=True)
    assert config.parameters == {"effort": 0}
