"""What the search needs from a model of the loss."""

from typing import Protocol

import numpy as np

from tuner.history.runs import Floats, Integers
from tuner.history.scores import Scores


class Surrogate(Protocol):
    """Predicts the loss at positions of the unit cube, up to a constant.

    Attributes:
        logs: The logarithms of the hyperparameters. Each `fit` goes on from them.
        trials: The configurations that were observed, in rising order.
    """

    logs: Floats
    trials: Integers

    def fit(
        self, positions: Floats, scores: Scores, weights: Floats, steps: int, reweigh: bool = False
    ) -> None:
        """Learn from `scores`, and improve the hyperparameters in so many `steps`.

        `positions` has a row for each observed configuration, in rising order. A run counts as much as its
        entry in `weights`, which is the same within a case. With `reweigh`, noisy instances count less.
        """

    @property
    def noise(self) -> float:
        """The standard deviation of one run's loss. It needs `logs` alone."""

    @property
    def weights(self) -> Floats:
        """How much each axis matters. It needs `logs` alone."""

    def standing(self, leader: int | None = None) -> tuple[Floats, Floats]:
        """The expected loss of each of `trials`, and the deviation of its gap to the best, or to `leader`."""

    def mean(self, positions: Floats) -> Floats:
        """The expected loss of configurations that have not been run."""

    def gaps(self, positions: Floats, origin: Floats, *, spread: bool = True) -> tuple[Floats, Floats]:
        """How much worse than `origin` each position is expected to be, and the deviation of that."""

    def draws(self, positions: Floats, count: int, rng: np.random.Generator) -> Floats:
        """`count` plausible rows of losses at `positions`."""
