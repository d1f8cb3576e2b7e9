"""From the result of a run to the score that the tuner is told."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from indicators.yardstick import Yardstick
from studies.model.fronts import unpack
from studies.model.runs import CAPPED, REJECTED, RunResult
from tuner import Experiment, Outcome


class CostScoring:
    """A cost is a score as it stands. The time of a capped run is a lower bound on it."""

    def expect(self, experiments: Sequence[Experiment]) -> None:
        """Nothing needs to be prepared."""

    def outcomes(self, experiment: Experiment, result: RunResult) -> Iterator[tuple[Experiment, Outcome]]:
        """This run's own outcome."""
        seconds = result.wall_seconds if result.cpu_seconds is None else result.cpu_seconds
        if result.failure == CAPPED:
            yield experiment, Outcome(seconds, seconds=seconds, capped=True)
        else:
            yield experiment, Outcome(result.cost, result.error, result.failure == REJECTED, seconds)


class FrontScoring:
    """Scores fronts on a yardstick for each instance.

    The runs of an instance's first case are its pilots: they fix its yardstick, for good, before any run
    on it is scored. They are then scored like the rest, so the scaling costs no runs. If all of them
    fail, the next case takes their place.
    """

    def __init__(self, maximise: Sequence[bool]) -> None:
        self._signs = np.where(maximise, -1, 1)
        self._yardsticks: dict[int, Yardstick] = {}
        self._unscaled: dict[int, deque[list[Experiment]]] = defaultdict(deque)
        self._held: dict[int, tuple[Experiment, np.ndarray]] = {}
        self._ended: set[int] = set()

    def expect(self, experiments: Sequence[Experiment]) -> None:
        """Note the cases that may have to serve as pilots."""
        for _, group in groupby(experiments, key=lambda experiment: experiment.case):
            case = list(group)
            if case[0].instance not in self._yardsticks:
                self._unscaled[case[0].instance].append(case)

    def outcomes(self, experiment: Experiment, result: RunResult) -> Iterator[tuple[Experiment, Outcome]]:
        """A failure at once, and every front whose instance has its yardstick by now."""
        self._ended.add(experiment.index)
        if result.fronts is None:
            yield experiment, Outcome(None, result.error)
        else:
            points = unpack(result.fronts).points
            self._held[experiment.index] = experiment, points * self._signs[: points.shape[1]]
        self._fix_yardstick(experiment.instance)
        for held, front in list(self._held.values()):
            if yardstick := self._yardsticks.get(held.instance):
                del self._held[held.index]
                yield held, Outcome(yardstick.score(front))

    def _fix_yardstick(self, instance: int) -> None:
        cases = self._unscaled[instance]
        while cases and all(experiment.index in self._ended for experiment in cases[0]):
            pilots = [self._held[each.index][1] for each in cases.popleft() if each.index in self._held]
            if pilots:
                self._yardsticks[instance] = Yardstick.from_pilots(pilots)
                cases.clear()
