"""The test whose sample is the instances, for a verdict on others like them."""

from collections.abc import Sequence

import numpy as np

from indicators.pairtests import Effect, PairTest, joint_effect
from indicators.wilcoxon import SignedRank, differences_of, median_of, share_of_wins


class OverInstances:
    """Wilcoxon's signed-rank test on each instance's median difference between a run of each solver.

    `strata` has the two solvers' values on each instance. If they were tuned several times, `over_tunings`
    must find the difference too. No verdict goes to a solver that loses most comparisons of single runs.
    """

    def __init__(
        self, strata: Sequence[tuple[np.ndarray, np.ndarray]], over_tunings: PairTest | None = None
    ) -> None:
        medians, wins = np.zeros((2, len(strata)))
        for place, (first, second) in enumerate(strata):
            differences = differences_of(first[:, None], second)
            medians[place], wins[place] = median_of(differences[differences != 0]), share_of_wins(differences)
        ranks = SignedRank(np.maximum(medians, 0), np.maximum(-medians, 0))
        self._tests: list[PairTest] = [ranks, over_tunings] if over_tunings else [ranks]
        self._wins, self.direction, self.least_p = float(wins.mean()), ranks.direction, ranks.least_p
        directions = 0.5 - self._wins, *(test.direction for test in self._tests)
        agree = all(direction * self.direction >= 0 for direction in directions)
        self.p_value = max(test.p_value for test in self._tests) if agree else 1.0

    def effect(self, level: float) -> Effect:
        """The Hodges-Lehmann estimate over the instances, and the shifts that some test accepts."""
        effects = [test.effect(level) for test in self._tests]
        return joint_effect(effects, self._wins, is_shown=self.p_value < level)
