"""The distributions of rank statistics when two solvers are alike. They are exact, given the ties.

A statistic counts in halves, so that it is a whole number also where ranks are tied.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

MOST_EXACT_BLOCKS = 300
MOST_EXACT_RUNS = 60
MOST_EXACT_WORK = 2e8


@dataclass(frozen=True)
class Null:
    """A statistic from 0 to `total`, with the `chances` of each value or else a normal approximation.

    The approximation is corrected for the `step` between values, and no tail of it is below `floor`.
    """

    total: int
    chances: np.ndarray | None = None
    deviation: float = 0
    step: float = 1
    floor: float = 0

    def p_value(self, statistic: int) -> float:
        """Twice the smaller tail."""
        return min(1.0, 2 * self._tail(statistic), 2 * self.mirrored()._tail(self.total - statistic))

    def mirrored(self) -> "Null":
        """The distribution of `total` minus the statistic."""
        return self if self.chances is None else Null(self.total, self.chances[::-1])

    def critical(self, level: float) -> int:
        """The largest statistic that is significantly small, or -1."""
        if self.chances is not None:
            return int((2 * np.cumsum(self.chances) < level).sum()) - 1
        if 2 * self.floor >= level:
            return -1
        bound = (self.total - self.step) / 2 + scipy.special.ndtri(level / 2) * self.deviation
        return max(math.ceil(bound) - 1, -1)

    def _tail(self, statistic: int) -> float:
        if self.chances is not None:
            return float(np.cumsum(self.chances)[statistic])
        if not self.deviation:
            return 1.0
        z = (statistic - (self.total - self.step) / 2) / self.deviation
        return max(float(scipy.special.ndtr(z)), self.floor)


@lru_cache(maxsize=256)
def signed_rank_null(ranks: tuple[int, ...]) -> Null:
    """The sum of those of the doubled `ranks` that get a positive sign, when the signs are random."""
    total = sum(ranks)
    if len(ranks) > MOST_EXACT_BLOCKS:
        return Null(total, deviation=math.hypot(*ranks) / 2, step=math.gcd(*ranks))
    chances, reach = np.zeros(total + 1), 1
    chances[0] = 1
    for rank in ranks:
        chances[rank : rank + reach] += chances[:reach].copy()
        reach += rank
    return Null(total, chances / 2.0 ** len(ranks))


@lru_cache(maxsize=16)
def rank_sum_null(strata: tuple[tuple[tuple[int, ...], int], ...], weights: tuple[int, ...]) -> Null:
    """The weighted sum of Mann-Whitney statistics. A stratum is its doubled ranks, and the first's count."""
    spans = [2 * count * (len(ranks) - count) for ranks, count in strata]
    total = sum(weight * span for weight, span in zip(weights, spans, strict=True))
    if max(len(ranks) for ranks, _ in strata) <= MOST_EXACT_RUNS and total * sum(spans) <= MOST_EXACT_WORK:
        chances = np.ones(1)
        for stratum, weight in zip(strata, weights, strict=True):
            own = _rank_sum_chances(*stratum)
            joint = np.zeros(len(chances) + weight * (len(own) - 1))
            for value in np.flatnonzero(own):
                joint[weight * value :][: len(chances)] += own[value] * chances
            chances = joint
        return Null(total, chances)
    variance = sum(
        weight**2 * span / 2 * np.var(ranks) / (len(ranks) - 1)
        for (ranks, _), weight, span in zip(strata, weights, spans, strict=True)
    )
    splits = math.prod(math.comb(len(ranks), count) for ranks, count in strata)
    return Null(total, deviation=math.sqrt(variance), step=2 * min(weights), floor=1 / splits)


@lru_cache(maxsize=256)
def _rank_sum_chances(ranks: tuple[int, ...], count: int) -> np.ndarray:
    """The chance of each doubled Mann-Whitney statistic, when `count` of the ranks are drawn at random."""
    least = count * (count + 1)
    ways = np.zeros((count + 1, least + 2 * count * (len(ranks) - count) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    return ways[count, least:] / math.comb(len(ranks), count)
