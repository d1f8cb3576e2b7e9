"""Tuning of solvers whose runs give fronts, not scores."""

from collections import defaultdict, deque
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from indicators.yardstick import Yardstick
from solvers.space import Space
from tuner import Experiment, Outcome, Tuned, Tuning


class FrontTuning:
    """A `Tuning`, with the same arguments, that is told fronts.

    The runs of an instance's first case are its pilots: they fix its yardstick, for good, before any run
    on it is scored. They are then scored like the rest, so the scaling costs no runs. If all of them
    fail, the next case takes their place.
    """

    def __init__(self, space: Space, **options: Any) -> None:
        self._tuning = Tuning(space, **options)
        self._yardsticks: dict[int, Yardstick] = {}
        self._unscaled: dict[int, deque[list[Experiment]]] = defaultdict(deque)
        self._held: dict[int, tuple[Experiment, ArrayLike]] = {}
        self._told: set[int] = set()

    @property
    def spent(self) -> int:
        """How many runs have been told."""
        return len(self._told)

    @property
    def done(self) -> bool:
        """Whether the final race is over."""
        return self._tuning.done

    def ask(self) -> list[Experiment]:
        """All experiments that may run now and were not handed out before."""
        experiments = self._tuning.ask()
        for _, group in groupby(experiments, key=lambda experiment: experiment.case):
            case = list(group)
            if case[0].instance not in self._yardsticks:
                self._unscaled[case[0].instance].append(case)
        return experiments

    def tell(self, experiment: Experiment, front: ArrayLike | None, error: str | None = None) -> None:
        """Report a run's front, with all objectives minimised, or None and the `error` that it ended with."""
        self._told.add(experiment.index)
        if front is None or not np.size(front) or not np.isfinite(front).all():
            self._tuning.tell(experiment, Outcome(None, error or "The front was empty or not finite."))
        else:
            self._held[experiment.index] = experiment, front
        self._fix_yardstick(experiment.instance)
        for held, its_front in list(self._held.values()):
            if yardstick := self._yardsticks.get(held.instance):
                del self._held[held.index]
                self._tuning.tell(held, Outcome(yardstick.score(its_front)))

    def result(self) -> Tuned:
        """The winner and the evidence for it, once `done`."""
        return self._tuning.result()

    def close(self) -> None:
        """Let go of the storage."""
        self._tuning.close()

    def _fix_yardstick(self, instance: int) -> None:
        cases = self._unscaled[instance]
        while cases and all(experiment.index in self._told for experiment in cases[0]):
            pilots = [self._held[each.index][1] for each in cases.popleft() if each.index in self._held]
            if pilots:
                self._yardsticks[instance] = Yardstick.from_pilots(pilots)
                cases.clear()
