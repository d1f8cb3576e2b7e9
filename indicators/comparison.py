"""From indicator values to verdicts. Lower values are better, and an infinite one is a failed run.

Every verdict is about the median difference between a run of one solver and a run of the other on the same
instance. That is below 0 exactly when the first wins more of those comparisons than it loses.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from indicators.duels import Duels, Lineage, instance_duels, paired_duels, tuning_duels, unpaired_duels
from indicators.pairtests import Effect, PairTest
from indicators.wilcoxon import SignedRank

_OPPOSITE = {"better": "worse", "worse": "better", "tie": "tie"}


@dataclass(frozen=True)
class Pair:
    """One solver against another. The `verdict` is "better", "worse", or "tie" for no clear difference.

    The verdict comes from a test of these two alone, and `p_value` has Holm's correction for the number
    of pairs. It is a tie exactly when `p_value` is not below the significance level, and exactly when the
    interval of `effect` includes 0. `confirmed` is therefore always true.
    """

    verdict: str
    p_value: float
    effect: Effect
    confirmed: bool = True

    def reversed(self) -> "Pair":
        """The same pair, seen from the other solver."""
        return Pair(_OPPOSITE[self.verdict], self.p_value, self.effect.reversed())


@dataclass(frozen=True)
class Comparison:
    """The tests on some solvers.

    Attributes:
        test: The name of the test that each pair got.
        p_value: That of all solvers together. No verdict depends on it.
        mean_ranks: By solver, best first.
        pairs: Every ordered pair.
        too_few: Whether samples of this size could not have shown any difference, however large.
    """

    test: str
    p_value: float
    mean_ranks: dict[str, float]
    pairs: dict[tuple[str, str], Pair]
    too_few: bool

    @property
    def leaders(self) -> list[str]:
        """The solvers that no other was shown to beat, best mean rank first."""
        beaten = {solver for (solver, _), pair in self.pairs.items() if pair.verdict == "worse"}
        return [solver for solver in self.mean_ranks if solver not in beaten]

    @property
    def winner(self) -> str | None:
        """The solver that was shown to beat every other, if there is one."""
        failed = {solver for (solver, _), pair in self.pairs.items() if pair.verdict != "better"}
        return next((solver for solver in self.mean_ranks if solver not in failed), None)


def compare_paired(samples: Mapping[str, ArrayLike], *, significance: float = 0.01) -> Comparison:
    """Compare solvers whose i-th values all come from the same block, such as one instance and seed.

    Each pair gets Wilcoxon's signed-rank test, and where its differences are lopsided, the sign test must
    agree. The overall p-value of three or more is Friedman's.

    Args:
        samples: Each solver's values, by its name.
        significance: The level of the tests.
    """
    return comparison_of(paired_duels(samples, significance))


def compare_unpaired(*instances: Mapping[str, ArrayLike], significance: float = 0.01) -> Comparison:
    """Compare independent runs, given as one mapping of solver to values for each instance.

    Each pair gets the Mann-Whitney test, with a larger variance where one solver's runs are more spread. The
    overall p-value of three or more is Kruskal and Wallis's. Runs are only ranked against runs on the same
    instance, so that a hard one cannot pass for a poor solver.

    Args:
        instances: For each instance, a mapping of solver to values.
        significance: The level of the tests.
    """
    return comparison_of(unpaired_duels(instances, significance))


def compare_tunings(
    samples: Mapping[str, ArrayLike],
    instances: Sequence[object],
    tunings: Sequence[object],
    *,
    repeated: Collection[str] | None = None,
    borrowed: Mapping[str, str] | None = None,
    significance: float = 0.01,
) -> Comparison:
    """Compare solvers that were tuned several times, so that the luck of a tuning counts as chance.

    The verdict is about a typical tuning. A rare bad one is often not in a sample of five.

    Args:
        samples: Each solver's values, paired by block as for `compare_paired`.
        instances: For each block, a label of its instance.
        tunings: For each block, a label of the tuning whose results its runs used.
        repeated: The solvers whose parameters differ between tunings; by default all. A pair that has
            neither gets the test of `compare_paired`.
        borrowed: For each solver that runs with the results of another's tunings, the name of that other.
        significance: The level of the tests.
    """
    lineage = Lineage(repeated, borrowed)
    return comparison_of(tuning_duels(samples, instances, tunings, lineage, significance))


def compare_instances(
    *instances: Mapping[str, ArrayLike],
    tunings: Sequence[Sequence[object]] | None = None,
    repeated: Collection[str] | None = None,
    borrowed: Mapping[str, str] | None = None,
    significance: float = 0.01,
) -> Comparison:
    """Compare solvers with the instances as the sample, for a verdict on instances like them.

    Args:
        instances: For each instance, a mapping of solver to values.
        tunings: If the solvers were tuned several times: for each instance, the tuning of each value.
        repeated: As for `compare_tunings`.
        borrowed: As for `compare_tunings`.
        significance: The level of the tests.
    """
    return comparison_of(instance_duels(instances, tunings, Lineage(repeated, borrowed), significance))


def compare_steps(values: np.ndarray, *, significance: float = 0.01) -> list[Pair]:
    """Each row of `values` against the row before it, paired by column, with Holm's correction."""
    tests: dict[tuple[str, str], PairTest] = {
        (str(step + 1), str(step)): SignedRank(after, before)
        for step, (before, after) in enumerate(pairwise(values))
    }
    duels = Duels("", tests, {}, significance)
    return [pair_of(duels, *steps) for steps in tests]


def pair_of(duels: Duels, solver: str, other: str) -> Pair:
    """One pair with its interval."""
    return Pair(duels.verdict(solver, other), duels.corrected[solver, other][0], duels.effect(solver, other))


def comparison_of(duels: Duels) -> Comparison:
    """Every pair with its interval."""
    pairs = {}
    for first, second in duels.tests:
        pair = pair_of(duels, first, second)
        pairs[first, second], pairs[second, first] = pair, pair.reversed()
    overall = duels.overall() if duels.overall else min(pair.p_value for pair in pairs.values())
    return Comparison(duels.name, overall, duels.mean_ranks, pairs, duels.too_few)
