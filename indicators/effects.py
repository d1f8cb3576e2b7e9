"""How large a difference between two solvers is, with an interval that assumes no distribution."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from indicators.ranktests import Strata


@dataclass(frozen=True)
class Effect:
    """The median of one solver's values minus another's, and its confidence interval.

    The interval is infinite when there are too few runs to bound it. `wins` is the share of
    comparisons in which the first solver has the lower value, with ties counted as half.
    """

    median: float
    low: float
    high: float
    wins: float

    def reversed(self) -> "Effect":
        """The same effect, seen from the other solver."""
        return Effect(0.0 - self.median, 0.0 - self.high, 0.0 - self.low, 1 - self.wins)


def paired_effect(differences: np.ndarray, significance: float) -> Effect:
    """The median difference within blocks, with the exact interval that inverts the sign test."""
    count = len(differences)
    tails = scipy.special.bdtr(np.arange(count), count, 0.5)
    return _effect(differences, int((tails <= significance / 2).sum()))


def unpaired_effect(strata: Strata, significance: float) -> Effect:
    """The Hodges-Lehmann shift within strata, with the interval that inverts the rank-sum test."""
    differences = np.concatenate([np.subtract.outer(first, second).ravel() for first, second in strata])
    sizes = [(len(first), len(second)) for first, second in strata]
    deviation = math.sqrt(sum(n * m * (n + m + 1) for n, m in sizes) / 12)
    depth = math.floor(len(differences) / 2 + scipy.special.ndtri(significance / 2) * deviation + 0.5)
    return _effect(differences, depth)


def _effect(differences: np.ndarray, depth: int) -> Effect:
    """The interval runs from the `depth`-th smallest difference to the `depth`-th largest."""
    ordered = np.sort(differences)
    low, high = (ordered[depth - 1], ordered[-depth]) if depth >= 1 else (-math.inf, math.inf)
    wins = (1 - np.sign(ordered).mean()) / 2
    return Effect(float(np.median(ordered)), float(low), float(high), float(wins))
