"""Wilcoxon's two tests, each with the Hodges-Lehmann estimate and the interval that inverts the test."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import scipy

from indicators.assumptions import doubled_ranks, excess_variance, is_lopsided, p_of_few_noisy_runs
from indicators.nulls import Null, rank_sum_null, signed_rank_null
from indicators.pairtests import Effect, joint_effect

MOST_LISTED_BLOCKS = 1500
WORTH_CHECKING = 0.1
"""A larger p-value is no verdict at any usual level."""
_BEYOND = 2.0**20
"""A failed run is put this many times further out than any other, so that sums with it stay apparent."""
_LARGEST_WEIGHT = 10**6


class SignedRank:
    """The signed-rank test of values that are paired by block.

    Drawn blocks are left out, as Wilcoxon did. If the differences are lopsided, the ranks no longer tell of
    their median, so the sign test must agree.
    """

    def __init__(self, first: np.ndarray, second: np.ndarray) -> None:
        differences = paired_differences(first, second)
        self._wins = share_of_wins(differences)
        self._draws = int(((differences == 0) & np.isfinite(first)).sum())
        self._decided, self._limit = _bounded(np.sort(differences[differences != 0]))
        ranks, positive = doubled_ranks(np.abs(self._decided)), self._decided > 0
        self._null = signed_rank_null(tuple(sorted(ranks.tolist())))
        statistic = int(ranks[positive].sum())
        self.p_value, self.direction = self._null.p_value(statistic), statistic - self._null.total / 2
        self.least_p = 2.0 ** (1 - len(differences))
        self._is_lopsided = is_lopsided(self._decided)
        if self._is_lopsided:
            against = int((positive != (self.direction > 0)).sum())
            by_signs = 2 * float(scipy.special.bdtr(against, len(positive), 0.5))
            self.p_value = min(max(self.p_value, by_signs), 1.0)

    def effect(self, level: float) -> Effect:
        """The median of the means of any two differences, or if they are lopsided their own median.

        The effect of a verdict is that in the decided blocks. Without one, the draws narrow the interval.
        """
        values, null = self._decided, self._null
        if self._draws and self.p_value >= level:
            values = np.sort(np.append(values, np.zeros(self._draws)))
            null = signed_rank_null(tuple(range(2, 2 * len(values) + 1, 2)))
        if not len(values):
            return Effect(0.0, -math.inf, math.inf, self._wins)
        if len(values) > MOST_LISTED_BLOCKS:
            shifts = [_Shifts(null, lambda weight: _walsh_average(values, weight // 2), values)]
        else:
            means = np.sort(np.add.outer(values, values)[_upper_triangle(len(values))]) / 2
            shifts = [_Shifts(null, lambda weight: means[weight // 2], means)]
        if self._is_lopsided:
            shifts.insert(0, _Shifts(signed_rank_null((2,) * len(values)), lambda w: values[w // 2], values))
        effects = [
            each.effect(level, self.p_value, self.direction, self._limit, self._wins) for each in shifts
        ]
        return joint_effect(effects, self._wins, is_shown=self.p_value < level)


class RankSum:
    """The Mann-Whitney test of independent runs, given as the two solvers' values on each instance.

    Runs are ranked within their instance, and the instances are summed with van Elteren's weights. If one
    solver's runs are more spread, the statistic varies more than the test assumes, and that is allowed for.
    """

    def __init__(self, strata: Sequence[tuple[np.ndarray, np.ndarray]]) -> None:
        self._strata = strata
        sizes = [len(first) + len(second) + 1 for first, second in strata]
        common = min(math.lcm(*sizes), _LARGEST_WEIGHT * max(sizes))
        self._weights = [round(common / size) for size in sizes]
        ranked = [(doubled_ranks(np.concatenate(stratum)), len(stratum[0])) for stratum in strata]
        self._null = rank_sum_null(
            tuple((tuple(sorted(r.tolist())), n) for r, n in ranked), tuple(self._weights)
        )
        statistic = sum(
            w * (int(r[:n].sum()) - n * (n + 1)) for w, (r, n) in zip(self._weights, ranked, strict=True)
        )
        self.p_value, self.direction = self._null.p_value(statistic), statistic - self._null.total / 2
        self.least_p = 2 / math.prod(math.comb(len(ranks), count) for ranks, count in ranked)
        variance, excess = excess_variance(strata, self._weights)
        self._widening = math.sqrt(excess)
        if self.p_value < WORTH_CHECKING:
            by_variance = variance and 2 * scipy.special.ndtr(-abs(self.direction) / 2 / math.sqrt(variance))
            if (doubt := min(max(by_variance, p_of_few_noisy_runs(strata)), 0.9)) > self.p_value:
                ratio = scipy.special.ndtri(max(self.p_value, 1e-300) / 2) / scipy.special.ndtri(doubt / 2)
                self._widening = max(self._widening, float(ratio))
        self.p_value = _stretched(self.p_value, 1 / self._widening)

    def effect(self, level: float) -> Effect:
        """The median difference between a run of each on the same instance, with its interval."""
        blocks, parts = [differences_of(first[:, None], second) for first, second in self._strata], []
        for (first, second), block, weight in zip(self._strata, blocks, self._weights, strict=True):
            both_failed = np.isinf(first)[:, None] & np.isinf(second)
            own = block[~both_failed]
            # Two failed runs draw whatever the shift, so they lie half below and half above all others.
            parts += [(own, 2 * weight), (np.repeat([-np.inf, np.inf], both_failed.sum()), weight)]
        differences, limit = _bounded(np.concatenate([values for values, _ in parts]))
        weights = np.repeat([weight for _, weight in parts], [len(values) for values, _ in parts])
        order = differences.argsort()
        ordered, reached = differences[order], np.cumsum(weights[order])
        wins = share_of_wins(np.concatenate([block.ravel() for block in blocks]))
        shifts = _Shifts(self._null, lambda weight: ordered[reached.searchsorted(weight, "right")], ordered)
        level, p_value = (_stretched(each, self._widening) for each in (level, self.p_value))
        return shifts.effect(level, p_value, self.direction, limit, wins)


class _Shifts:
    """The shifts at which a rank statistic changes: `at` gives the one with that much weight below it."""

    def __init__(self, null: Null, at: Callable[[int], float], values: np.ndarray) -> None:
        self._null, self._at, self._values = null, at, values

    def effect(self, level: float, p_value: float, direction: float, limit: float, wins: float) -> Effect:
        null, at = self._null, self._at
        below, above = null.mirrored().critical(level), null.critical(level)
        low = at(below) if below >= 0 else -math.inf
        high = at(null.total - 1 - above) if above >= 0 else math.inf
        # Where values are tied, an end can fall on 0 although the test rejects it, or pass 0 by one step.
        if p_value >= level:
            low, high = min(low, 0), max(high, 0)
        elif direction > 0 and low <= 0:
            low = self._values[self._values > 0].min()
        elif direction < 0 and high >= 0:
            high = self._values[self._values < 0].max()
        low, high = (min(low, high), high) if direction < 0 else (low, max(low, high))
        middle = min(max((at(null.total // 2 - 1) + at(null.total // 2)) / 2, low), high)
        median, low, high = (
            math.copysign(math.inf, x) if abs(x) > limit else x + 0.0 for x in (middle, low, high)
        )
        return Effect(float(median), float(low), float(high), wins)


def paired_differences(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first − second, with magnitudes that only the subtraction's rounding parts made equal again."""
    difference = differences_of(first, second)
    rows = np.flatnonzero(np.isfinite(first) & np.isfinite(second))
    rows = rows[np.argsort(np.abs(difference[rows]))]
    noise = 4 * np.finfo(float).eps * np.maximum(np.abs(first[rows]), np.abs(second[rows]))
    sizes = np.abs(difference[rows])
    is_new = np.diff(sizes, prepend=0.0) > noise
    difference[rows] = np.sign(difference[rows]) * np.maximum.accumulate(np.where(is_new, sizes, 0.0))
    return difference


def share_of_wins(differences: np.ndarray) -> float:
    """The share of `differences` that are negative, with zeros as half."""
    return float((1 - np.sign(differences).mean()) / 2)


def median_of(differences: np.ndarray) -> float:
    """The median, which is 0 if there are no differences, or if failures decide half of them each way."""
    with np.errstate(invalid="ignore"):
        middle = float(np.median(differences)) if len(differences) else 0.0
    return 0.0 if math.isnan(middle) else middle


def differences_of(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The differences, where two failed runs draw."""
    with np.errstate(invalid="ignore"):
        return np.where(first == second, 0.0, first - second)


def _stretched(p_value: float, factor: float) -> float:
    """The two-sided p-value of a normal statistic that is `factor` times as large."""
    return (
        p_value if factor == 1 else float(2 * scipy.special.ndtr(factor * scipy.special.ndtri(p_value / 2)))
    )


@lru_cache(maxsize=4)
def _upper_triangle(size: int) -> np.ndarray:
    return ~np.tri(size, k=-1, dtype=bool)


def _bounded(differences: np.ndarray) -> tuple[np.ndarray, float]:
    """Finite stand-ins for infinite differences, and the size beyond which a result is made of one."""
    largest = float(np.abs(differences[np.isfinite(differences)]).max(initial=0)) or 1.0
    return differences.clip(-_BEYOND * largest, _BEYOND * largest), _BEYOND * largest / 4


def _walsh_average(ordered: np.ndarray, place: int) -> float:
    """The mean of two values that has `place` such means below it, without listing them all."""
    low, high, rows = np.nextafter(2 * ordered[0], -np.inf), 2 * ordered[-1], np.arange(len(ordered))
    for _ in range(500):  # enough for the width that one penalty of 1e100 gives
        if (middle := (low + high) / 2) in (low, high):
            break
        count = (ordered.searchsorted(middle - ordered, "right") - rows).clip(min=0).sum()
        low, high = (low, middle) if count > place else (middle, high)
    return high / 2
