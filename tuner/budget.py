"""A budget of runs, or of the time that they take."""

import math

import numpy as np

from tuner.experiments import MINIMUM_RUNS, Capping
from tuner.runs import Floats, Runs

MOST_RUNS = 10**6
GROWTH = 40
"""Under a time budget, waves are sized for at most this many times the runs whose time is known."""


class Budget:
    """Says how many runs a tuning can expect to make in all, from those that it has made."""

    def __init__(self, runs: int | None, seconds: float | None, capping: Capping | None) -> None:
        if (runs is None) == (seconds is None):
            raise ValueError("A tuning needs a budget of either runs or seconds.")
        if seconds is not None and not 0 < seconds < math.inf:
            raise ValueError(f"A tuning needs more than 0 seconds, not {seconds}.")
        self.runs, self.seconds, self._capping = runs, seconds, capping

    def total(self, made: Runs) -> int:
        """The expected number of runs, if the next ones take as long as the later half of those `made`."""
        if self.seconds is None:
            assert self.runs is not None
            return self.runs
        if not len(made):
            return max(MINIMUM_RUNS, min(int(self.seconds / self._capping.limit), 60) if self._capping else 0)
        times = self.times(made)
        each = max(float(times[len(times) // 2 :].mean()), self.seconds / MOST_RUNS)
        return max(MINIMUM_RUNS, min(len(made) + int(self.left(made) / each), MOST_RUNS))

    def trusted(self, made: Runs) -> int:
        """The number of runs to size the next wave for. The first few say little of the others' times."""
        return min(self.total(made), max(GROWTH * len(made), 60)) if self.seconds else self.total(made)

    def left(self, made: Runs) -> float:
        """What remains after the runs `made`, in the budget's own unit."""
        return (self.seconds or self.runs or 0) - float(self.prices(made).sum())

    def prices(self, made: Runs) -> Floats:
        """What each run cost, in the budget's own unit."""
        return self.times(made) if self.seconds else np.ones(len(made))

    def times(self, made: Runs) -> Floats:
        """Each run's time. One that reported none is charged the mean of the others."""
        known = made.seconds[made.seconds >= 0]
        return np.where(made.seconds >= 0, made.seconds, known.mean() if known.size else 0)
