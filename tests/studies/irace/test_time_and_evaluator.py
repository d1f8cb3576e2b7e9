"""Budgets of time, capping, evaluators, batch systems and AClib's wrappers."""

import csv
import io
import os
from collections import defaultdict
from unittest.mock import patch

import pytest

from studies import InputError, ablate_study, list_runs, report_study, study_status, tune_scenario
from studies.model.errors import RunFailed
from studies.storage.store import RunStore
from studies.targets import batch_jobs
from studies.targets.runner_output import aclib_result, cost_and_time
from tests.studies.irace.scenarios import calls, write_scenario

LINE = 'x "" r (0, 1)'
# The time is 1 at x = 0.3, and up to 50 elsewhere. A run stops at its bound.
TIMED = """exec awk -v x="$6" -v b="$5" 'BEGIN { t = 1 + 100 * (x - 0.3)^2; if (t > b) t = b; print t, t }'"""


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def stored(out):
    return [row for row in csv.DictReader(io.StringIO(list_runs(out))) if row["phase"] == "tune"]


def test_max_time_is_spent_and_kept_and_can_be_raised(tmp_path):
    for total in (40, 70):
        scenario = write_scenario(
            tmp_path, f"maxTime = {total}", parameters=LINE, before='echo "$5 1"; exit', runs=0
        )
        result = tune_scenario(scenario, tmp_path / "out")
        assert total - 5 <= len(calls(tmp_path)) == result.tuned.seconds <= total
    assert result.best["x"] < 0.02
    assert study_status(tmp_path / "out").state == "finished"


def test_capped_runs_have_no_cost_and_time_outs_have_the_penalty(tmp_path, paretune):
    options = 'maxTime = 400; boundMax = 20; boundPar = 10; boundDigits = 1; testInstances = "p"'
    (tmp_path / "start.txt").write_text("x\n0.4\n")
    scenario = write_scenario(
        tmp_path, f'{options}; configurationsFile = "start.txt"', parameters=LINE, before=TIMED, runs=0
    )
    _, printed, _ = paretune("irace", "--scenario", scenario, "--out", tmp_path / "out")
    runs = stored(tmp_path / "out")
    capped = [run for run in runs if run["failure"] == "capped"]
    assert {(run["cost"], run["error"]) for run in capped} == {("", "")}
    assert f"{len(capped)} of them capped" in printed
    assert "PAR10" in printed
    assert "PAR10" in report_study(tmp_path / "out").path.read_text()
    assert 340 < sum(float(run["cpu_seconds"]) for run in runs) <= 400
    assert calls(tmp_path)[-1][4] == "20"
    assert float(calls(tmp_path)[-1][5]) == pytest.approx(0.3, abs=0.03)
    (tmp_path / "slow.txt").write_text("x\n1\n")
    assert (
        "instances: 200" in paretune("irace", "--scenario", scenario, "--only-test", tmp_path / "slow.txt")[1]
    )


def evaluated_scenario(folder, options="", runner='echo "$5" > "c$1-$2-$3"; exit'):
    """As in irace's examples, the evaluator needs its whole case, and deletes all other files."""
    script(
        folder / "evaluator",
        """echo "$@" >> evaluations; own="c$1-$2-$3"; end="$2-$3"; count=$5; shift 5
        [ $# = "$count" ] || exit 1
        for id in "$@"; do [ -f "c$id-$end" ] || exit 1; done
        for file in c*-*-*; do id=${file%%-*}; case " $* " in *" ${id#c} "*) ;; *) rm "$file";; esac; done
        exec awk '{ print ($1 - 0.3)^2 }' "$own" """,
    )
    options = f'targetEvaluator = "evaluator"; parallel = 2; testInstances = c("p", "q"); {options}'
    return write_scenario(folder, options, parameters=LINE, before=runner, runs=30)


def test_an_evaluator_gets_each_case_whole_also_after_an_interruption(tmp_path):
    (tmp_path / "start.txt").write_text("x\n0.9\n")
    scenario, amend = (
        evaluated_scenario(tmp_path, 'testNbElites = 2; configurationsFile = "start.txt"'),
        RunStore.amend,
    )

    def interrupt(store, key, result):
        amend(store, key, result)
        if key.number == 10:
            raise KeyboardInterrupt

    with patch.object(RunStore, "amend", interrupt), pytest.raises(KeyboardInterrupt):
        tune_scenario(scenario, tmp_path / "out")
    result = tune_scenario(scenario, tmp_path / "out")
    assert result.tuned.failed_runs == 0
    assert result.best["x"] == pytest.approx(0.3, abs=0.1)
    assert [run.cost for run in result.test] == pytest.approx([(result.best["x"] - 0.3) ** 2] * 2, rel=1e-4)
    cases, evaluations = defaultdict(set), (tmp_path / "evaluations").read_text().splitlines()
    for call in calls(tmp_path):
        cases[tuple(call[1:3])].add(call[0])
    assert len(evaluations) == len(calls(tmp_path))
    assert all(set(words[5:]) == cases[tuple(words[1:3])] for words in map(str.split, evaluations))
    assert "x from 0.9" in ablate_study(tmp_path / "out").ablation[0]


def test_a_batch_job_is_awaited(tmp_path, monkeypatch):
    script(
        tmp_path / "squeue",
        'if [ -f "job$2" ]; then rm "job$2"; echo " $2 main R"; else echo done > over; fi',
    )
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(batch_jobs, "POLL_SECONDS", 0)
    (tmp_path / "job7").touch()
    batch_jobs.wait_for_job("slurm", "7", tmp_path, None)
    assert (tmp_path / "over").exists()
    scenario = evaluated_scenario(tmp_path, 'batchmode = "slurm"', 'echo "$5" > "c$1-$2-$3"; echo 8; exit')
    assert tune_scenario(scenario, tmp_path / "out", options={"maxExperiments": 8}).tuned.failed_runs == 0
    with pytest.raises(InputError, match="the command qstat was not found"):
        tune_scenario(scenario, tmp_path / "other", options={"batchmode": "pbs"})


def test_an_aclib_wrapper_is_called_and_read_in_its_own_way(tmp_path):
    line = r"{\"status\": \"SUCCESS\", \"cost\": $9, \"runtime\": 2}"
    before = f'echo "Result of this algorithm run: {line}"; exit'
    scenario = write_scenario(
        tmp_path, "aclib = 1; boundMax = 5", parameters='x "x" r (0, 1)', before=before, runs=8
    )
    result = tune_scenario(scenario, tmp_path / "out")
    assert result.tuned.score == result.best["x"]
    assert [calls(tmp_path)[0][at] for at in (0, 1, 2, 4, 6, 7)] == [
        "--cutoff",
        "5",
        "--instance",
        "--seed",
        "--config",
        "-x",
    ]


@pytest.mark.parametrize(
    ("read", "output", "cause"),
    [
        (aclib_result, 'Result of this algorithm run: {"status": "CRASHED", "cost": 1}', "status 'CRASHED'"),
        (aclib_result, "Result of this algorithm run: {oops}", "instead of AClib's"),
        (cost_and_time, "1 -2", "time -2"),
        (cost_and_time, "1 inf", "time inf"),
    ],
)
def test_output_that_makes_no_sense_fails_the_run(read, output, cause):
    with pytest.raises(RunFailed, match=cause):
        read(output)


def test_a_budget_can_be_raised_after_instances_were_renamed_or_listed_twice(tmp_path):
    options = 'trainInstancesFile = "list.txt"; deterministic = 1'
    (tmp_path / "list.txt").write_text("a\nb\nb\nb\nb\n")
    tune_scenario(write_scenario(tmp_path, options, runs=30), tmp_path / "out")
    scenario = write_scenario(tmp_path, options, runs=60)
    (tmp_path / "Instances" / "a").rename(tmp_path / "Instances" / "z")
    (tmp_path / "list.txt").write_text("z\nb\nb\nb\nb\n")
    tune_scenario(scenario, tmp_path / "out")
    pairs = [tuple(call[:2]) for call in calls(tmp_path)]
    assert 50 < len(pairs) == len(set(pairs)) <= 60


def test_a_blank_choice_passes_no_argument(tmp_path):
    parameters = 'x "x=" r (0, 1)\nflag "" c (" ", "flag=1")\n'
    tune_scenario(write_scenario(tmp_path, parameters=parameters, before="echo $# >> n"), tmp_path / "out")
    assert set((tmp_path / "n").read_text().split()) == {"5", "6"}
