"""The CPU time of a thread, also where the system counts it in ticks, as Windows does."""

import time
from collections.abc import Callable
from functools import cache

Clock = Callable[[], float]

_FINE_SECONDS = 1e-4


def cpu_clock() -> Clock:
    """A clock for the calling thread."""
    tick = _tick(time.thread_time)
    return time.thread_time if tick < _FINE_SECONDS else _Interpolated(time.thread_time, tick)


class _Interpolated:
    """Moves with the wall clock, but stays within one `tick` of the `coarse` CPU clock."""

    def __init__(self, coarse: Clock, tick: float) -> None:
        self._coarse, self._tick = coarse, tick
        self._seconds, self._wall = coarse(), time.perf_counter()

    def __call__(self) -> float:
        counted, wall = self._coarse(), time.perf_counter()
        estimate = self._seconds + wall - self._wall
        self._seconds, self._wall = min(max(estimate, counted - self._tick), counted + self._tick), wall
        return self._seconds


@cache
def _tick(clock: Clock) -> float:
    """The clock's least step. It is measured, because Windows reports a resolution that it does not have."""
    steps = []
    for _ in range(3):
        start = clock()
        while (now := clock()) == start:
            pass
        steps.append(now - start)
    return min(steps)
