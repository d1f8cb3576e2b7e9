import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from studies import StudyError, run_study, tune_scenario
from tests.studies.irace.scenarios import calls, write_scenario
from tests.studies.processes import dask_scheduler, dask_worker, descendants, run_index, wait_until
from tests.studies.toy import UNTUNED, outcomes, own_study, study_file

pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def _in_haste(monkeypatch):
    monkeypatch.setattr("studies.running.cluster.ROLL_CALL_SECONDS", 0.05)
    monkeypatch.setattr("studies.running.dispatcher.PATIENCE_SECONDS", 0.1)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A folder for the cluster's processes, and the scheduler's address."""
    folder = tmp_path_factory.mktemp("cluster")
    with dask_scheduler(folder) as (_, address):
        yield folder, address


def test_results_equal_the_local_pools_though_a_worker_is_killed_and_another_joins(cluster, tmp_path):
    study, out = study_file(tmp_path, budget="evaluations = 10000", runs=5), tmp_path / "out"
    run_study(study, tmp_path / "local", workers=1)
    with ThreadPoolExecutor() as thread, dask_worker(*cluster, PARETUNE_PROCESSOR="first") as first:
        running = thread.submit(run_study, study, out, scheduler=cluster[1])
        wait_until(lambda: running.done() or len(run_index(out)) >= 3, first)
        first.kill()
        with dask_worker(*cluster, PARETUNE_PROCESSOR="second"):
            running.result()
    assert {result.processor for *_, result in run_index(out)} == {"first", "second"}
    assert outcomes(out) == outcomes(tmp_path / "local")


def test_workers_need_none_of_the_studys_files(cluster, tmp_path):
    code = "def solve(instance, parameters, seed, budget):\n    return [(int(instance.read_text()), 0)]"
    (home := tmp_path / "home").mkdir()
    study, out = own_study(home, code, {"mine": ""}, train=0, test=4, runs=1), tmp_path / "out"
    with ThreadPoolExecutor() as thread:
        running = thread.submit(run_study, study, out, scheduler=cluster[1])
        wait_until(lambda: running.done() or out.exists())
        shutil.rmtree(home)
        with dask_worker(*cluster):
            runs = running.result().runs
    assert {run.instance: run.points[0, 0] for run in runs} == {f"case{n}": n for n in range(1, 5)}


def test_a_worker_with_another_version_is_refused(cluster, tmp_path):
    (card := tmp_path / "paretune-9.9.dist-info").mkdir()
    (card / "METADATA").write_text("Metadata-Version: 2.1\nName: paretune\nVersion: 9.9\n")
    study = study_file(tmp_path, solvers=UNTUNED)
    with (
        dask_worker(*cluster, PYTHONPATH=str(tmp_path)),
        pytest.raises(StudyError, match=r"paretune is 9\.9"),
    ):
        run_study(study, tmp_path / "out", scheduler=cluster[1])
    assert run_index(tmp_path / "out") == []


def test_a_scenario_gives_the_same_result_though_a_job_ends_in_mid_run(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("studies.running.dispatcher.ATTEMPTS", 1)
    stall = "if mkdir first 2>/dev/null; then sleep 300; fi"
    scenario = write_scenario(tmp_path, 'testInstances = c("p", "q")', before=stall, runs=20)
    with ThreadPoolExecutor() as thread, dask_worker(*cluster) as first:
        running = thread.submit(tune_scenario, scenario, tmp_path / "out", scheduler=cluster[1])
        wait_until(lambda: running.done() or (tmp_path / "first").exists(), first)
        for process in [*descendants(first), first]:  # as a batch system does
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGTERM)
        with dask_worker(*cluster):
            result = running.result()
        first.wait(60)
    assert calls(tmp_path)[0] == calls(tmp_path)[1]
    assert result == tune_scenario(scenario, tmp_path / "local")
