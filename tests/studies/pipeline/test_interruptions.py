import json
import resource
import signal

import pytest

from studies import StudyError, report_study, run_study, tune_study
from tests.studies.processes import descendants, is_alive, leftovers, paretune, run_index, started, wait_until
from tests.studies.toy import UNTUNED, change_store, outcomes, stored_runs, study_file

LONG_ENOUGH = {"budget": "evaluations = 15000", "tune": 24, "runs": 6}


def test_a_study_killed_in_every_phase_ends_as_an_unbroken_one(tmp_path):
    study, out = study_file(tmp_path, **LONG_ENOUGH), tmp_path / "out"
    run_study(study, tmp_path / "whole", workers=1)
    (tmp_path / "solvers.py").write_text("raise ImportError('the working directory hides the package')")
    kept = []
    for number, status, moment in [
        (signal.SIGKILL, -9, lambda: len(run_index(out, "tune")) >= 3),
        (signal.SIGINT, 130, lambda: len(run_index(out)) > len(kept)),
        (signal.SIGTERM, 143, lambda: run_index(out, "compare")),
        (signal.SIGKILL, -9, lambda: (out / "results.csv").exists()),
    ]:
        with started("paretune", "run", study, "--out", out, "--workers", 2, cwd=tmp_path) as process:
            wait_until(moment, process, pause=0.02)
            workers = descendants(process)
            process.send_signal(number)
            assert "Traceback" not in process.communicate()[1]
        assert process.returncode == status
        wait_until(lambda workers=workers: not any(map(is_alive, workers)))
        assert run_index(out)[: len(kept)] == kept
        kept[:] = run_index(out)

    finished = paretune("run", study, "--out", out)
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout.endswith(f"Report: {out / 'report.html'}\n")
    assert run_index(out) == kept
    assert outcomes(out) == outcomes(tmp_path / "whole")
    assert leftovers(out) == []


def test_status_answers_and_writers_are_refused_while_a_study_runs_and_its_workers_die_with_it(tmp_path):
    study, out = study_file(tmp_path, budget="seconds = 1000", solvers=UNTUNED), tmp_path / "out"
    with started("paretune", "run", study, "--out", out, "--workers", 1) as process:
        plan = next(line for line in process.stderr if not line.startswith("Warning"))
        assert "8 runs to make: about 2.2 hours of CPU time" in plan
        status = json.loads(paretune("status", out, "--json").stdout)
        for command in (lambda: run_study(study, out), lambda: report_study(out)):
            with pytest.raises(StudyError, match="in use by another paretune process"):
                command()
        (worker,) = wait_until(lambda: descendants(process), process)
        wait_until(lambda: worker.cpu_times().user > 2, process)
        process.kill()
        wait_until(lambda: not is_alive(worker))
    assert (status["state"], status["runs_left"]) == ("running", 8)


def test_a_full_disk_is_a_clear_error_and_the_study_goes_on_once_there_is_room(out, tmp_path):
    study, before = study_file(tmp_path, runs=20), stored_runs(out)
    room = (out / "runs.sqlite").stat().st_size + 8192

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    stopped = paretune("run", study, "--out", out, "--workers", 1, preexec_fn=fill_disk)
    assert stopped.returncode == 1
    assert "Is the disk full" in stopped.stderr
    assert "Traceback" not in stopped.stderr
    assert before.items() <= stored_runs(out).items()
    assert len(run_study(study, out, workers=1).runs) == 2 * 2 * 20


def test_a_tuning_resumes_from_the_store_alone(unbroken, out, tmp_path):
    change_store(out, "DELETE FROM documents WHERE name LIKE 'tuning %'")
    (out / "optuna.sqlite").unlink()
    (out / "configs.json").unlink()
    tune_study(study_file(tmp_path), out)
    assert stored_runs(out) == stored_runs(unbroken)
    assert outcomes(out) == outcomes(unbroken)
