"""A budget of runs, or of the time that they take."""

import math
from collections.abc import Sequence

import numpy as np

from tuner.experiments import MINIMUM_RUNS, Capping
from tuner.history.runs import Floats, Runs
from tuner.params import SearchParams

MOST_RUNS = 10**6


class Budget:
    """Says how many runs a tuning can expect to make in all, from those that it has made."""

    def __init__(
        self,
        runs: int | None,
        seconds: float | None,
        capping: Capping | None,
        instances: int,
        params: SearchParams,
    ) -> None:
        if (runs is None) == (seconds is None):
            raise ValueError("A tuning needs a budget of either runs or seconds.")
        if seconds is not None and not 0 < seconds < math.inf:
            raise ValueError(f"A tuning needs more than 0 seconds, not {seconds}.")
        self.runs, self.seconds, self.capping, self._instances = runs, seconds, capping, instances
        self._params = params

    def total(self, made: Runs) -> int:
        """The expected number of runs, if the next ones take as long as the later half of those `made`."""
        if self.seconds is None:
            assert self.runs is not None
            return self.runs
        if not len(made):
            return max(MINIMUM_RUNS, min(int(self.seconds / self.capping.limit), 60) if self.capping else 0)
        times = self.times(made)
        each = max(float(times[len(times) // 2 :].mean()), self.seconds / MOST_RUNS)
        if len(np.unique(made.instance[len(times) // 2 :])) < self._instances:
            each = max(each, float(self.by_instance(made).mean()))
        return max(MINIMUM_RUNS, min(len(made) + int(self.left(made) / each), MOST_RUNS))

    def trusted(self, made: Runs) -> int:
        """The number of runs to size the next wave for. The first few say little of the others' times."""
        if self.seconds is None:
            return self.total(made)
        is_known = len(np.unique(made.instance)) >= min(self._params.few_instances, self._instances)
        total = self.total(made)
        careful = total if is_known else total // self._params.caution_factor
        return min(total, max(min(self._params.growth * len(made), careful), 60))

    def by_instance(self, made: Runs) -> Floats:
        """What a run costs on each instance, going by the later half of those `made` where it can."""
        prices, found = self.prices(made), np.full(self._instances, np.nan)
        for start in (0, len(made) // 2):
            counts = np.bincount(made.instance[start:], minlength=self._instances)
            sums = np.bincount(made.instance[start:], prices[start:], self._instances)
            found = np.where(counts > 0, sums / counts.clip(min=1), found)
        return np.nan_to_num(found, nan=float(np.nanmean(found)))

    def safe(self, made: Runs, under_way: Sequence[int]) -> int:
        """How many more runs take at most half of what the instances `under_way` leave, on any instance."""
        if self.seconds is None or not len(made):
            return MOST_RUNS
        prices = self.by_instance(made)
        left = self.left(made) - prices[list(under_way)].sum()
        return int(left / 2 / max(prices.max(), self.seconds / MOST_RUNS))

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
