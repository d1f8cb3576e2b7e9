import csv
import json
import signal
import subprocess
import sys
from collections import Counter

import pytest

from studies import InputError, export_configs, read_configs, report_study, study_status, tune_scenario
from studies.cli import main
from studies.storage.folder import read_folder
from tests.studies.irace.scenarios import PARAMETERS, calls, needs_irace, rscript, write_scenario
from tests.studies.targets.processes import all_end, eventually, pids_in
from tuner import TuningError


def paretune(*arguments):
    with pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return end.value.code


def switches(call):
    return dict(word.split("=") for word in call[4:])


def test_finds_the_optimum_within_the_budget_and_the_rules_of_the_space(tmp_path, capsys):
    parameters = f'{PARAMETERS}least "least=" i (1, "gain")\n[forbidden]\ngain == 2\n[global]\ndigits = 2'
    scenario = write_scenario(tmp_path, "parallel = 2", parameters=parameters, runs=150)
    assert paretune("irace", "--scenario", scenario, "--out", tmp_path / "out", "--json") == 0
    best = json.loads(capsys.readouterr().out)["best"]
    assert (best["mode"], best["x"]) == ("boost", pytest.approx(0.3, abs=0.15))
    (config,) = read_configs(tmp_path / "out")
    assert (config.parameters, config.provenance["trained_on"], config.edited) == (best, list("abc"), False)
    assert 140 <= len(calls(tmp_path)) <= 150
    for call in calls(tmp_path):
        given = switches(call)
        assert call[3] == str(tmp_path / "Instances" / "abc"[int(call[1]) - 1])
        assert len(given["x"].partition(".")[2]) <= 2
        assert ("gain" in given) == ("least" in given) == (given["mode"] == "boost")
        assert 2 != int(given.get("gain", 1)) >= int(given.get("least", 1))


def test_the_result_does_not_depend_on_the_number_of_workers(tmp_path):
    scenario = write_scenario(tmp_path)
    assert tune_scenario(scenario, tmp_path / "one") == tune_scenario(scenario, tmp_path / "five", workers=5)


def test_an_infinite_cost_rejects_a_configuration(tmp_path):
    before = 'case "$*" in *mode=boost*) echo Inf 0; exit;; esac'
    result = tune_scenario(write_scenario(tmp_path, before=before), tmp_path / "out")
    assert result.best["mode"] == "plain"
    (failure,) = result.tuned.failures
    assert "rejected" in failure.error
    assert failure.count == sum("mode=boost" in call for call in calls(tmp_path))


def test_a_configuration_rejected_on_one_instance_cannot_win(tmp_path):
    before = 'case "$*" in */Instances/b\\ *mode=boost*) echo Inf; exit;; esac'
    result = tune_scenario(write_scenario(tmp_path, before=before, runs=80), tmp_path / "out")
    rejected = {" ".join(call[4:]) for call in calls(tmp_path) if call[1] == "2" and "mode=boost" in call}
    assert rejected
    assert result.switches not in rejected


def test_a_runner_that_sometimes_fails_is_penalised_and_reported(tmp_path, capsys):
    before = 'case "$*" in *mode=boost*) echo out of memory >&2; exit 4;; esac'
    assert tune_scenario(write_scenario(tmp_path, before=before), tmp_path / "out").best["mode"] == "plain"
    assert "exit status 4: out of memory" in capsys.readouterr().err


def test_a_broken_runner_stops_the_tuning_and_can_be_mended_in_place(tmp_path):
    with pytest.raises(TuningError, match="no licence"):
        tune_scenario(write_scenario(tmp_path, before="echo no licence >&2; exit 1"), tmp_path / "out")
    assert tune_scenario(write_scenario(tmp_path), tmp_path / "out").tuned.failed_runs == 0


def test_initial_configurations_run_first(tmp_path):
    (tmp_path / "starts.txt").write_text("x mode gain\n0.9 plain NA\n0.25 boost 4\n")
    tune_scenario(write_scenario(tmp_path, 'configurationsFile = "starts.txt"'), tmp_path / "out")
    assert [call[4:] for call in calls(tmp_path)[:2]] == [
        ["x=0.9", "mode=plain"],
        ["x=0.25", "mode=boost", "gain=4"],
    ]


def test_a_deterministic_target_runs_once_per_configuration_and_instance(tmp_path):
    result = tune_scenario(write_scenario(tmp_path, "deterministic = 1"), tmp_path / "out")
    assert len({tuple(call[:2]) for call in calls(tmp_path)}) == len(calls(tmp_path)) == result.tuned.runs


def test_test_instances_added_later_cost_only_their_own_runs(tmp_path, capsys):
    first = tune_scenario(write_scenario(tmp_path), tmp_path / "out")
    scenario = write_scenario(tmp_path, 'testInstances = c("p", "q")')
    for _ in range(2):
        assert paretune("irace", "--scenario", scenario, "--out", tmp_path / "out") == 0
    tests = calls(tmp_path)[first.tuned.runs :]
    assert [(call[1], call[3], " ".join(call[4:])) for call in tests] == [
        ("1t", "p", first.switches),
        ("2t", "q", first.switches),
    ]
    rows = list(csv.DictReader((tmp_path / "out" / "test.csv").read_text().splitlines()))
    assert [(row["instance"], row["seed"]) for row in rows] == [(call[3], call[2]) for call in tests]
    mean = sum(float(row["cost"]) for row in rows) / 2
    assert f"Mean cost on 2 test instances: {mean:.6g}" in capsys.readouterr().out


def test_status_and_report_work_on_the_folder(tmp_path):
    result = tune_scenario(write_scenario(tmp_path, "deterministic = 1"), tmp_path / "out")
    status = study_status(tmp_path / "out")
    assert (status.state, status.steps[0].done) == ("finished", result.tuned.runs)
    assert "importance" in report_study(tmp_path / "out").path.read_text()


def test_without_a_seed_each_folder_draws_its_own_and_keeps_it(tmp_path):
    scenario = write_scenario(tmp_path, "seed = NA", runs=8)
    first, again, other = (tune_scenario(scenario, tmp_path / name) for name in "aab")
    assert first == again
    assert first.seed != other.seed


@pytest.mark.parametrize(
    ("file", "addition", "named"),
    [
        ("scenario.txt", "seed = 2", "seed was 1 and is now 2"),
        ("scenario.txt", "maxExperiments = 7", "maxExperiments"),
        ("parameters.txt", 'y "y=" r (0, 1)', "parameterFile"),
        ("target-runner", "exit 0", "targetRunner"),
        ("Instances/a", "more", "training instances"),
    ],
)
def test_a_folder_of_another_scenario_is_refused_and_left_alone(tmp_path, file, addition, named):
    scenario, out = write_scenario(tmp_path, runs=8), tmp_path / "out"
    tune_scenario(scenario, out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    (tmp_path / file).write_text(f"{(tmp_path / file).read_text()}\n{addition}")
    with pytest.raises(InputError, match=named):
        tune_scenario(scenario, out)
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def stored_runs(out):
    with read_folder(out) as store:
        return len(list(store.index()))


@pytest.mark.parametrize(
    ("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -signal.SIGKILL)]
)
def test_an_interrupted_tuning_leaves_no_process_and_resumes_to_the_same_result(tmp_path, stop, status):
    before = 'if [ -e hang ] && [ "$(wc -l < calls)" -gt 15 ]; then sleep 300 & echo $$ $! >> pids; wait; fi'
    scenario, out = write_scenario(tmp_path, before=before), tmp_path / "out"
    (tmp_path / "hang").touch()
    code = "import signal, studies.cli; signal.signal(2, signal.default_int_handler); studies.cli.main()"
    with subprocess.Popen([sys.executable, "-c", code, "irace", "-s", scenario, "--out", out]) as process:
        try:
            pids = pids_in(tmp_path / "pids", 2)
            assert eventually(lambda: stored_runs(out) == 15)
        finally:
            process.send_signal(stop)
    assert process.returncode == status
    assert all_end(pids)
    (tmp_path / "hang").unlink()
    resumed = tune_scenario(scenario, out)
    repeated = [call for call, count in Counter(map(tuple, calls(tmp_path))).items() if count > 1]
    assert repeated == [tuple(calls(tmp_path)[15])]
    assert resumed == tune_scenario(scenario, tmp_path / "unbroken")


@needs_irace
def test_irace_accepts_the_export_and_runs_the_same_configuration(tmp_path):
    parameters = f'{PARAMETERS}off "off=" r (0, 1) | mode == "plain"\ntag "tag=" c ("fixed")'
    scenario = write_scenario(tmp_path, 'testInstancesDir = "Instances"', parameters=parameters)
    result = tune_scenario(scenario, tmp_path / "out")
    assert len({"gain", "off"} & result.best.keys()) == 1
    (tmp_path / "best.txt").write_text(export_configs(tmp_path / "out", "irace"))
    ours = calls(tmp_path)
    rscript('irace.cmdline(c("--only-test", "best.txt"))', tmp_path)
    assert [call[3:] for call in calls(tmp_path)[len(ours) :]] == [call[3:] for call in ours[-3:]]
    again = write_scenario(tmp_path, 'configurationsFile = "best.txt"', parameters=parameters, runs=8)
    assert tune_scenario(again, tmp_path / "again").tuned.default == result.best
