"""From chosen configurations to the experiments that are handed out."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from solvers.space import Value
from tuner.experiments import Capping, Experiment, Outcome
from tuner.history.run_history import RunHistory
from tuner.history.runs import Floats
from tuner.racing.capping import Pacing
from tuner.surrogates.encoding import Points
from tuner.surrogates.setup import Setup

BATCH = 2000
"""Earlier runs are handed out about so many at a time, since each carries all its parameters."""


class Deal(NamedTuple):
    """Configurations, and the instances on each of which they are to share a new case, with no capping."""

    trials: Sequence[int]
    instances: Sequence[int]


class Heats(NamedTuple):
    """A wave of `trials`, split into so many `heats` with `depth` cases each.

    The outcomes before `known` are in. Instances come up by their `shares`, which the opening lacks.
    """

    trials: list[int]
    heats: int
    depth: int
    known: int
    shares: Floats | None


class RunQueue:
    """Deals cases in the `history`, and keeps their experiments until they are taken."""

    def __init__(self, setup: Setup, points: Points, history: RunHistory, capping: Capping | None) -> None:
        self._setup, self._points, self._history = setup, points, history
        self._limit = capping.limit if capping else None
        self._pacing = Pacing(capping, setup.params) if capping else None
        self._waiting: deque[int] = deque()
        self._adopted = 0

    def adopt(self, earlier: Iterable[tuple[Mapping[str, Value], int, int]]) -> None:
        """Deal the runs of an earlier tuning."""
        encoding, count, numbers = self._setup.encoding, self._setup.instances, dict[tuple, int]()
        for parameters, instance, seed in earlier:
            if not 0 <= instance < count:
                raise ValueError(f"An earlier run has instance {instance}, of only {count}.")
            if (number := numbers.get(key := (*parameters, *parameters.values()))) is None:
                number = numbers[key] = self._points.number(
                    encoding.encode(encoding.space.complete(parameters))
                )
            self._history.adopt(number, instance, seed)
        self._adopted = len(self._history)
        self._waiting.extend(range(self._adopted))

    def deal(self, order: Deal | Heats) -> None:
        """Open the cases of an `order`."""
        history = self._history
        if isinstance(order, Deal):
            self._waiting.extend(history.deal(*order))
            return
        members, pacemaker = order.trials, list[int]()
        heats = min(order.heats, -(-len(members) // self._setup.params.narrowest_heat))
        if self._pacing and heats > 1:
            pacemaker, members = members[:1], members[1:]
        for heat in range(heats):
            instances = history.next_instances(order.depth, order.shares)
            dealt = history.deal(pacemaker + members[heat::heats], instances)
            if not self._pacing:
                self._waiting.extend(dealt)
                continue
            for _, case in groupby(map(self._experiment, dealt), key=lambda experiment: experiment.case):
                self._pacing.add_case(list(case), order.known, has_leader=order.shares is not None)

    def take(self) -> list[Experiment]:
        """The experiments that may run now."""
        taken: list[Experiment] = []
        while self._waiting:
            index = self._waiting[0]
            is_ahead = index < self._adopted and index - self._history.told > BATCH
            if is_ahead and self._history.case(index) != self._history.case(index - 1):
                break
            taken.append(self._experiment(self._waiting.popleft()))
        return [*taken, *(self._pacing.take() if self._pacing else ())]

    def enter(self, index: int, outcome: Outcome) -> None:
        """Keep an outcome."""
        self._history.enter(index, self._pacing.note(index, outcome) if self._pacing else outcome)

    def _experiment(self, index: int) -> Experiment:
        parameters = self._points[self._history.trial(index)].parameters
        return self._history.experiment(index, parameters, self._limit)
