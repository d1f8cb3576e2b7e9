"""The experiments handed out so far, and their outcomes."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tuner.encoding import Point
from tuner.experiments import Experiment, Outcome
from tuner.scores import Run


class Ledger:
    """Deals cases, going through the instances in shuffled rounds with a new seed every time.

    Attributes:
        experiments: All that were dealt, by index.
        outcomes: Those that were told, by index.
        settled: How many experiments from the start have an outcome, with no gap.
    """

    def __init__(self, instances: int, rng: np.random.Generator) -> None:
        self.experiments: list[Experiment] = []
        self.outcomes: dict[int, Outcome] = {}
        self.settled = 0
        self._order = rng.permutation(instances).tolist()
        self._rng = rng
        self._seeds: set[int] = set()

    def deal(self, trials: Sequence[int], points: Sequence[Point], cases: int) -> range:
        """Put each of `trials` on the same new `cases`, and return the indices of those experiments."""
        start = len(self.experiments)
        for _ in range(cases):
            case = len(self._seeds)
            instance, seed = self._order[case % len(self._order)], self._fresh_seed()
            for trial in trials:
                parameters = dict(points[trial].parameters)
                self.experiments.append(
                    Experiment(len(self.experiments), trial + 1, parameters, instance, case, seed)
                )
        return range(start, len(self.experiments))

    def enter(self, experiment: Experiment, outcome: Outcome) -> None:
        """Keep an outcome. A score that is no finite number counts as a failure."""
        index = experiment.index
        if not 0 <= index < len(self.experiments) or index in self.outcomes:
            raise ValueError(f"Experiment {index} was not asked for, or its outcome was told before.")
        if outcome.rejected:
            outcome = replace(outcome, score=None, error=outcome.error or "The configuration was rejected.")
        elif outcome.score is None or not math.isfinite(outcome.score):
            outcome = Outcome(None, outcome.error or f"The run's score was {outcome.score}.")
        self.outcomes[index] = outcome
        while self.settled in self.outcomes:
            self.settled += 1

    def runs(self, stop: int) -> list[Run]:
        """The first `stop` experiments, which must be settled, with their outcomes."""
        return [(experiment, self.outcomes[experiment.index]) for experiment in self.experiments[:stop]]

    def _fresh_seed(self) -> int:
        while (seed := int(self._rng.integers(1, 2**31))) in self._seeds:
            pass
        self._seeds.add(seed)
        return seed
