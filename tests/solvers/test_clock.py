from types import SimpleNamespace

import pytest

from instances import generate_bky
from solvers import Budget, clock, solver_space
from solvers.compiled.assembly import Search, assemble
from solvers.compiled.timing import new_timing
from solvers.runner import Runner

TICK = 1 / 64
(JOBS,) = generate_bky(10, 1, 0)


def run_on_windows(monkeypatch, seconds, phase, share):
    """The recorded and the true CPU seconds of a run that has that `share` of a core."""
    now = SimpleNamespace(cpu=phase)

    def thread_time():
        now.cpu += 1e-6
        return now.cpu // TICK * TICK

    times = SimpleNamespace(thread_time=thread_time, perf_counter=lambda: now.cpu / share)
    monkeypatch.setattr(clock, "time", times)
    clock.cpu_clock()
    now.cpu = started = now.cpu + phase
    search = assemble("dnsga2-ws", new_timing(JOBS), solver_space("dnsga2-ws").defaults(), 1, 99)

    def advance(archive, steps, evaluations):
        taken = search.advance(archive, steps, evaluations)
        now.cpu += taken * 2e-5
        return taken

    result = Runner(Search(advance, search.archive)).run(JOBS, Budget(seconds=seconds), ())
    return result.cpu_seconds, now.cpu - started


@pytest.mark.parametrize("phase", [0.001, 0.015])
@pytest.mark.parametrize("seconds", [0.005, 0.05, 0.2])
def test_a_clock_that_counts_in_ticks_still_keeps_the_budget(monkeypatch, seconds, phase):
    assert run_on_windows(monkeypatch, seconds, phase, 1) == pytest.approx([seconds] * 2, rel=0.03)


def test_waiting_for_a_core_costs_a_run_at_most_two_ticks(monkeypatch):
    recorded, true = run_on_windows(monkeypatch, 0.2, 0.001, 0.3)
    assert 0.2 <= recorded <= 0.2 + 2 * TICK
    assert true == pytest.approx(0.2, abs=2 * TICK)
