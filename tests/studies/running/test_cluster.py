"""The Dask backend, with the scheduler and its workers in this process, where they start at once."""

import asyncio
import threading
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass

import pytest

from studies import StudyError
from studies.model.runs import RunKey, RunRequest, RunResult
from studies.running import cluster as backend
from studies.running import dispatcher as dispatching
from studies.running import software
from studies.running.backlog import Backlog
from studies.running.dispatcher import Dispatcher
from studies.running.workers import Workers
from studies.targets.built_in import BuiltIn
from tests.studies.processes import wait_until

distributed = pytest.importorskip("distributed")


@pytest.fixture(autouse=True)
def _in_haste(monkeypatch):
    monkeypatch.setattr(backend, "ROLL_CALL_SECONDS", 0.02)
    monkeypatch.setattr("studies.running.backend.POLL_SECONDS", 0.02)
    monkeypatch.setattr(dispatching, "PATIENCE_SECONDS", 0.1)


@pytest.fixture
def cluster():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", **options) as cluster:
        yield cluster


@pytest.fixture
def gate(monkeypatch):
    """Runs note their worker in `gate.workers`, and end only once it is set."""
    gate = threading.Event()
    gate.workers = defaultdict(int)

    def run(_request):
        gate.workers[distributed.get_worker().address] += 1
        gate.wait(60)
        return RunResult(cost=1)

    monkeypatch.setattr("studies.targets.built_in.BuiltIn.run", lambda _self, request: run(request))
    yield gate
    gate.set()


@dataclass
class Study:
    dispatcher: Dispatcher
    finished: list

    def until(self, condition):
        wait_until(lambda: self.finished.extend(self.dispatcher.collect()) or condition(), pause=0)

    def costs(self):
        self.until(lambda: not self.dispatcher.busy)
        return [result.cost for _, result in self.finished]


@pytest.fixture
def start(cluster, gate):
    backlog = Backlog()
    with closing(Workers(scheduler=cluster.scheduler_address).start(backlog.__len__)) as workers:

        def start(runs):
            keys = (RunKey("compare", "a", 5, "", "jobs", number) for number in range(runs))
            backlog.add(RunRequest(key, BuiltIn("any"), None, {}, 0, None) for key in keys)
            return Study(Dispatcher(workers, backlog, [], lambda _: None), [])

        yield start
        gate.set()


def test_an_adaptive_cluster_grows_from_nothing_and_shrinks_again(cluster, gate, start):
    cluster.adapt(minimum=0, maximum=3, interval="50ms")
    study = start(40)
    study.until(lambda: len(gate.workers) == 3)
    gate.set()
    assert study.costs() == [1] * 40
    study.until(lambda: not cluster.scheduler.workers and not cluster.scheduler.tasks)


def test_workers_that_retire_or_close_use_up_no_attempt(cluster, gate, start, monkeypatch):
    monkeypatch.setattr(dispatching, "ATTEMPTS", 1)
    study = start(1)
    for count, leave in enumerate(["retire", "close", None], start=1):
        cluster.scale(count)
        study.until(lambda count=count: len(gate.workers) == count or study.finished)
        worker = cluster.workers[max(cluster.workers)]
        if leave == "retire":
            cluster.sync(cluster.scheduler.retire_workers, [worker.address])
        if leave:
            cluster.sync(worker.close, executor_wait=False)
    gate.set()
    assert study.costs() == [1]
    study.until(lambda: not cluster.scheduler.tasks)  # or an adaptive cluster would never shrink


def test_a_worker_that_vanishes_uses_up_an_attempt(cluster, gate, start, monkeypatch):
    monkeypatch.setattr(dispatching, "ATTEMPTS", 1)
    cluster.scale(1)
    study = start(1)
    study.until(lambda: gate.workers)
    cluster.sync(cluster.scheduler.remove_worker, *gate.workers, stimulus_id="no heartbeat")
    assert study.costs() == [None]
    assert "its worker died" in study.finished[0][1].error


def test_only_the_last_life_at_an_address_tells_how_it_ended():
    orderly = [{"action": "add-worker"}, {"action": "closing-worker"}, {"action": "remove-worker"}]
    crashed = [{"action": "add-worker"}, "a user's remark", {"action": "remove-worker"}]
    assert backend.left_in_good_order([*crashed, *orderly, {"action": "add-worker"}])
    assert not backend.left_in_good_order([*orderly, *crashed, {"action": "add-worker"}])


@pytest.mark.parametrize("name", ["numba", "paretune code"])
def test_a_worker_with_other_software_is_refused(cluster, start, monkeypatch, name):
    theirs = software.software() | {name: "0.1"}
    monkeypatch.setattr("studies.running.dask_worker.software", lambda: theirs)
    cluster.scale(1)
    with pytest.raises(StudyError, match=rf"its {name} is 0\.1, and ours is"):
        start(1).costs()


def test_the_hash_of_our_code_follows_edits_but_not_line_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(software, "__file__", str(tmp_path / "studies/running/software.py"))
    (tmp_path / "solvers/compiled").mkdir(parents=True)

    def code(text):
        (tmp_path / "solvers/compiled/rng.py").write_bytes(text)
        return software.software.__wrapped__()["paretune code"]

    assert code(b"a = 1\n") == code(b"a = 1\r\n") != code(b"a = 2\n")


def test_a_silent_scheduler_is_named_waited_for_and_at_last_given_up(cluster, start, monkeypatch, capsys):
    monkeypatch.setattr(backend, "SILENCE_SECONDS", 0.1)
    awake, answer, said = threading.Event(), cluster.scheduler.handlers["ncores"], []

    async def drowsy():
        while not awake.is_set():
            await asyncio.sleep(0.01)
        return answer()

    def has_said(words):
        said.append(capsys.readouterr().err)
        return words in "".join(said)

    cluster.scheduler.handlers["ncores"] = drowsy
    study = start(1)
    study.until(lambda: has_said(f"{cluster.scheduler_address} has not answered"))
    awake.set()
    study.until(lambda: has_said("answers again"))
    monkeypatch.setattr(backend, "LONGEST_SILENCE_SECONDS", 0.2)
    awake.clear()
    with pytest.raises(StudyError, match=r"lost the Dask scheduler.*has not answered"):
        study.costs()
    awake.set()
