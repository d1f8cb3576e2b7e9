"""From chosen configurations to the experiments that are handed out."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from solvers.space import Value
from tuner.capping import Pacing
from tuner.experiments import Capping, Experiment, Outcome
from tuner.ledger import Ledger
from tuner.race import Race

LEAST_WIDTH = 4
BATCH = 2000
"""Earlier runs are handed out about so many at a time, since each carries all its parameters."""


class Handout:
    """Deals cases in the `ledger`, and keeps their experiments until they are taken."""

    def __init__(self, race: Race, ledger: Ledger, capping: Capping | None) -> None:
        self._race, self._ledger = race, ledger
        self._limit = capping.limit if capping else None
        self._pacing = Pacing(capping) if capping else None
        self._waiting: deque[int] = deque()
        self._adopted = self._taken = 0

    def adopt(self, earlier: Iterable[tuple[Mapping[str, Value], int, int]]) -> None:
        """Deal the runs of an earlier tuning."""
        race, numbers = self._race, dict[tuple, int]()
        for parameters, instance, seed in earlier:
            if not 0 <= instance < len(race.shares):
                raise ValueError(f"An earlier run has instance {instance}, of only {len(race.shares)}.")
            if (number := numbers.get(key := tuple(parameters.values()))) is None:
                point = race.encoding.encode(race.encoding.space.complete(parameters))
                number = numbers[key] = race.number(point)
            self._ledger.adopt(number, instance, seed)
        self._adopted = len(self._ledger)
        self._waiting.extend(range(self._adopted))

    def deal(self, trials: Sequence[int], instances: Sequence[int]) -> None:
        """Put `trials` on a new case of each instance, with no capping."""
        self._waiting.extend(self._ledger.deal(trials, instances))

    def room(self, heats: int, width: int) -> int:
        """How many configurations a wave needs. With capping, the first one sets the pace in every heat."""
        return heats * width - (heats - 1 if self._pacing else 0)

    def deal_wave(self, heats: int, depth: int, known: int) -> None:
        """Split the race's wave into heats, each on `depth` cases. The outcomes before `known` are in."""
        race, ledger = self._race, self._ledger
        members, pacemaker = race.wave, list[int]()
        heats = min(heats, -(-len(members) // LEAST_WIDTH))
        if self._pacing and heats > 1:
            pacemaker, members = members[:1], members[1:]
        for heat in range(heats):
            dealt = ledger.deal(pacemaker + members[heat::heats], ledger.next_instances(depth, race.shares))
            if not self._pacing:
                self._waiting.extend(dealt)
                continue
            for _, case in groupby(map(self._experiment, dealt), key=lambda experiment: experiment.case):
                self._pacing.add_case(list(case), known)

    def take(self) -> list[Experiment]:
        """The experiments that may run now."""
        taken: list[Experiment] = []
        while self._waiting:
            index = self._waiting[0]
            is_ahead = index < self._adopted and index - self._ledger.told > BATCH
            if is_ahead and self._ledger.case(index) != self._ledger.case(index - 1):
                break
            taken.append(self._experiment(self._waiting.popleft()))
        return [*taken, *(self._pacing.take() if self._pacing else ())]

    def enter(self, index: int, outcome: Outcome) -> None:
        """Keep an outcome."""
        self._ledger.enter(index, self._pacing.note(index, outcome) if self._pacing else outcome)

    def _experiment(self, index: int) -> Experiment:
        return self._ledger.experiment(
            index, self._race.points[self._ledger.trial(index)].parameters, self._limit
        )
