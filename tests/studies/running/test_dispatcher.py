import random
from collections import defaultdict, deque
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies import StudyError
from studies.model.runs import RunKey, RunRequest, RunResult
from studies.running.backend import Joined, Left, Replied
from studies.running.backlog import Backlog
from studies.running.dispatcher import Dispatcher
from studies.running.execution import prepare
from studies.running.machine import Machine


class Simulation:
    """Workers that answer in a random order. A worker's name is its processor's model and a number."""

    def __init__(self, models, seed=0, mortality=0.0, retiring=False):
        self.random, self.mortality, self.retiring = random.Random(seed), mortality, retiring
        self.calls, self.news, self.count = {}, [], 0
        for model in models:
            self.join(model)

    def join(self, model):
        self.count += 1
        self.calls[f"{model}{self.count}"] = deque()
        self.news.append(Joined(f"{model}{self.count}", model, 1))

    def send(self, worker, ticket, call):
        self.calls[worker].append((ticket, call))

    def poll(self):
        if busy := [worker for worker, calls in self.calls.items() if calls]:
            self.step(self.random.choice(busy))
        news, self.news = self.news, []
        return news

    def step(self, worker):
        ticket, call = self.calls[worker].popleft()
        dies_at_start = self.mortality == 1 and not self.retiring
        if self.random.random() < (dies_at_start if call.func is prepare else self.mortality):
            del self.calls[worker]
            self.news.append(Left(worker, "bad luck", retired=self.retiring))
            self.join(worker[0])
        else:
            answer = Machine(worker, worker[0]) if call.func is prepare else RunResult(processor=worker[0])
            self.news.append(Replied(worker, ticket, answer))


def dispatcher_with(backend, blocks, notify=lambda _: None, **options):
    dispatcher = Dispatcher(backend, Backlog(), [], notify, **options)
    dispatcher.backlog.add(
        RunRequest(RunKey("compare", label, 5, "", "jobs", block), label, None, {}, 0, None, block=block)
        for block in range(blocks)
        for label in "xyz"
    )
    return dispatcher


def finish(dispatcher):
    finished = []
    while dispatcher.busy:
        finished += dispatcher.collect()
    return finished


@given(st.text("ABC", min_size=1, max_size=5), st.integers(0, 1000), st.sampled_from([0, 0.1, 0.5]))
def test_every_run_ends_once_and_a_block_stays_on_one_model(models, seed, mortality):
    finished = finish(dispatcher_with(Simulation(models, seed, mortality), blocks=8))
    assert len(finished) == len({request.key for request, _ in finished}) == 24
    processors = defaultdict(set)
    for request, result in finished:
        processors[request.block].add(result.processor)
    assert [len(used) for used in processors.values()] == [1] * 8


def test_a_resumed_block_returns_to_its_model_or_else_goes_to_any():
    dispatcher = dispatcher_with(Simulation("AB"), blocks=2)
    dispatcher.backlog.tie(0, "B")
    dispatcher.backlog.tie(1, "gone")
    finished = finish(dispatcher)
    assert len(finished) == 6
    assert {result.processor for request, result in finished if request.block == 0} == {"B"}


def test_a_block_waits_a_while_for_a_worker_of_its_model(monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr("studies.running.dispatcher.time", SimpleNamespace(monotonic=lambda: clock.now))
    dispatcher = dispatcher_with(backend := Simulation("A"), blocks=2, return_seconds=30)
    dispatcher.backlog.tie(0, "B")
    dispatcher.backlog.tie(1, "gone")
    assert not any(dispatcher.collect() for _ in range(9))
    backend.join("B")
    assert [run[1].processor for _ in range(9) for run in dispatcher.collect()] == ["B"] * 3
    clock.now = 30
    assert len(finish(dispatcher)) == 3


def test_a_run_that_outlasts_every_worker_is_named_and_at_last_the_machines_failure():
    said = []
    finished = finish(dispatcher_with(Simulation("A", mortality=1, retiring=True), 1, said.append))
    assert {(result.failure, result.error[:23]) for _, result in finished} == {
        ("machine", "it outlasted 20 workers")
    }
    assert len(said) == 3
    assert "outlasted 5 workers" in said[0]


def test_one_worker_of_a_host_compiles_before_the_others_start():
    backend = Simulation("AAAB")
    dispatcher_with(backend, blocks=1).collect()
    assert [worker for worker, calls in backend.calls.items() if calls] == ["A1", "B4"]


def test_workers_that_cannot_start_are_not_replaced_for_ever():
    with pytest.raises(StudyError, match="keep dying"):
        finish(dispatcher_with(Simulation("A", mortality=1), blocks=1))
