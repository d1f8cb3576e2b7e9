"""Picking the best of a few given configurations, on fresh cases that they all share."""

from collections.abc import Sequence

import numpy as np

from tuner.experiments import Configuration, Experiment, Goal, Outcome
from tuner.history.run_history import RunHistory
from tuner.racing.ranking import Ranking
from tuner.surrogates.failure_tree import FailureTree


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
        self._history = history = RunHistory(
            instances, np.random.default_rng(seed), deterministic=deterministic
        )
        dealt = history.deal(self._firsts, history.next_instances(cases if len(self._firsts) > 1 else 0))
        self._waiting = [history.experiment(index, candidates[history.trial(index)]) for index in dealt]

    @property
    def done(self) -> bool:
        """Whether every outcome has been told."""
        return self._history.settled == len(self._history)

    def ask(self) -> list[Experiment]:
        """All experiments at first, and then none."""
        experiments, self._waiting = self._waiting, []
        return experiments

    def tell(self, experiment: Experiment, outcome: Outcome) -> None:
        """Report how an experiment went, in any order."""
        self._history.enter(experiment.index, outcome)

    def winner(self) -> int:
        """The place of the best candidate of those that fail on the fewest instances, once `done`.

        On a tie, or if none worked, it is the earliest.
        """
        if not len(runs := self._history.runs(self._history.settled)):
            return 0
        final = Ranking(self._firsts[::-1], runs, self._goal, set(runs.trial[runs.rejected].tolist()))
        hazards = FailureTree(
            runs, np.empty((self._count, 0)), np.empty(0, dtype=bool), len(self._history.order)
        )
        return min(final.order, key=lambda candidate: len(hazards.faults(candidate)), default=0)
