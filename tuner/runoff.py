"""Picking the best of a few given configurations, on fresh cases that they all share."""

from collections.abc import Sequence

import numpy as np

from tuner.experiments import Configuration, Experiment, Goal, Outcome
from tuner.final import FinalRace
from tuner.hazards import Hazards
from tuner.ledger import Ledger


class RunOff:
    """Asks for runs and is told their outcomes, as a `Tuning` is.

    The cases depend on `instances` and `seed` alone, so more candidates need no new runs of the others.
    """

    def __init__(
        self,
        candidates: Sequence[Configuration],
        *,
        cases: int,
        instances: int,
        seed: int,
        goal: Goal = "balanced",
        deterministic: bool = False,
    ) -> None:
        self._count, self._goal = len(candidates), goal
        self._firsts = sorted({candidates.index(candidate) for candidate in candidates})
        self._ledger = ledger = Ledger(instances, np.random.default_rng(seed), deterministic=deterministic)
        dealt = ledger.deal(self._firsts, ledger.next_instances(cases if len(self._firsts) > 1 else 0))
        self._waiting = [ledger.experiment(index, candidates[ledger.trial(index)]) for index in dealt]

    @property
    def done(self) -> bool:
        """Whether every outcome has been told."""
        return self._ledger.settled == len(self._ledger)

    def ask(self) -> list[Experiment]:
        """All experiments at first, and then none."""
        experiments, self._waiting = self._waiting, []
        return experiments

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Report how an experiment went, in any order."""
        self._ledger.enter(experiment.index, outcome)

    def winner(self) -> int:
        """The place of the best candidate of those that fail on the fewest instances, once `done`.

        On a tie, or if none worked, it is the earliest.
        """
        if not len(runs := self._ledger.runs(self._ledger.settled)):
            return 0
        final = FinalRace(self._firsts[::-1], runs, self._goal, set(runs.trial[runs.rejected].tolist()))
        hazards = Hazards(runs, np.empty((self._count, 0)), np.empty(0, dtype=bool), len(self._ledger.order))
        return min(final.order, key=lambda candidate: len(hazards.faults(candidate)), default=0)
