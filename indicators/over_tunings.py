"""The test whose sample is the tunings, since all runs of one tuning share its luck.

Every run is set against the other solver's runs on its instance, and the differences are scored in two ways:

- By their sign. The mean of that is the share of wins, which is what a verdict is about.
- By their size, up to a limit. Signs cannot tell a wide gap from five tunings that fell on one side by luck.

Each tuning has a mean score of each kind, and Welch's test on those means must succeed for both kinds. With
the signs alone, this would be Brunner and Munzel's test with the tunings as clusters.

Shapes: `shifts` are the amounts taken off the first solver's values, `kinds` the two ways of scoring, and
`sides` the runs of the first solver and those of the second.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from indicators.inversion import accepted_shifts
from indicators.layout import Layout
from indicators.pairtests import Effect
from indicators.wilcoxon import differences_of, median_of, paired_differences, share_of_wins

MOST_RIVALS = 24
"""A run meets all runs of the other solver on its instance, or else so many of their quantiles."""
SPREADS, GAPS = 4, 2
"""A difference counts up to so many spreads of the runs, or so many gaps between the medians if that is more.

Tighter limits would cut the tail off five normal tunings, and make them look steadier than they are.
"""
SPREAD_QUANTILE, WIDEST_SPREAD = 0.75, 50
"""The spread is this quantile of the distances from the median, but at most so many times their median."""
LOST_FREEDOM = 0.7
"""Taken off Satterthwaite's degrees of freedom, which are too many for a few tunings of unequal spread."""
MOST_SET_ASIDE, DREADFUL = 2, 3
"""So many of the loser's tunings may be set aside. That costs nothing if they lie so many limits out."""
PAIRED_SHARE = {True: 0.5, False: 0.04}
"""The part of the level for the test that pairs the tunings, by whether they are known to be shared."""
_MOST_SCORES = 2_000_000
_TINY = 1e-30

Part = tuple[np.ndarray, int]
"""A part of the variance of a mean, and its degrees of freedom."""


class OverTunings:
    """The test of two solvers' values, which are paired by the blocks of `layout`.

    With `shared`, one solver borrows the other's configurations. With `sampled`, the instances count as a
    sample too, and else the verdict is about these instances.
    """

    def __init__(
        self, first: np.ndarray, second: np.ndarray, layout: Layout, shared: bool, sampled: bool = False
    ) -> None:
        self._layout, self._shared, self._sampled = layout, shared, sampled
        self._paired = paired_differences(first, second)
        self.least_p = 2.0 ** (1 - len(first)) if layout.shape[1] > 1 else 1.0
        rows = layout.by_instance(first), layout.by_instance(second)
        rivals = [_quantiles(own)[layout.instance].T for own in rows]
        self._differences = np.stack([differences_of(first, rivals[1]), differences_of(rivals[0], second)])
        self._both_failed = np.isinf([first, second])[:, None] & np.isinf(rivals[::-1])
        (own, other, paired), spreads = centres(np.stack([*rows, layout.by_instance(self._paired)]))
        self._gaps = np.nan_to_num([own - other, paired])[:, layout.instance]
        self._spreads = np.array([np.hypot(*spreads[:2]), spreads[2]])[:, layout.instance]
        self._failed_blocks = np.isinf(first) & np.isinf(second)
        (self.direction,) = self._evidence(np.zeros(1), draws_count=False)
        # However steady they are, a few decided blocks prove no more than their signs can.
        floor = max(self.least_p, 2.0 ** (1 - np.count_nonzero(self._paired)))
        self.p_value = min(max(float(2 * scipy.special.ndtr(-abs(self.direction))), floor), 1.0)

    def effect(self, level: float) -> Effect:
        """The median difference between a run of each on one instance, and the shifts not rejected."""
        is_shown, wins = self.p_value < level, share_of_wins(self._paired)
        counted = self._differences[self._differences != 0 if is_shown else ~self._both_failed]
        middle = median_of(counted)
        if self.least_p >= level or not len(counted):
            return Effect(middle, -math.inf, math.inf, wins)
        low, high = accepted_shifts(
            lambda shifts: self._evidence(shifts, draws_count=not is_shown),
            critical=-scipy.special.ndtri(level / 2),
            side=int(np.sign(self.direction)) if is_shown else 0,
            differences=counted,
        )
        return Effect(min(max(middle, low), high), low, high, wins)

    def _evidence(self, shifts: np.ndarray, *, draws_count: bool) -> np.ndarray:
        """For each shift, the normal quantile of the p-value. Above 0, the first solver is the worse."""
        if len(shifts) > 1 and len(shifts) * self._differences.size > _MOST_SCORES:
            halves = np.array_split(shifts, 2)
            return np.concatenate([self._evidence(half, draws_count=draws_count) for half in halves])
        shifts = shifts[:, None]
        limits = np.maximum(SPREADS * self._spreads[:, None], GAPS * np.abs(self._gaps[:, None] - shifts))
        cells = self._cells(shifts, limits := np.maximum(limits, 1e-200), draws_count)
        share = PAIRED_SHARE[self._shared]
        apart = _agreed(self._apart(cells[:2], self._remoteness(shifts, limits[0]))) / (1 - share)
        paired = _agreed(self._tails(cells[2], [_over_tunings(cells[2])])) / share
        above, below = np.minimum(np.minimum(apart, paired), 0.5).clip(min=1e-300)
        return scipy.special.ndtri(below) - scipy.special.ndtri(above)

    def _cells(self, shifts: np.ndarray, limits: np.ndarray, draws_count: bool) -> np.ndarray:
        """The mean scores: (the two sides and the paired blocks, kinds, shifts, instances, tunings)."""
        apart = self._both_failed if draws_count else self._differences == 0
        paired = self._failed_blocks if draws_count else self._paired == 0
        scores = [
            _scores(self._differences, apart, shifts, limits[0]),
            _scores(self._paired[None, None], paired[None, None], shifts, limits[1]),
        ]
        return self._layout.means(np.concatenate(scores))

    def _remoteness(self, shifts: np.ndarray, limits: np.ndarray) -> np.ndarray:
        """How many limits each tuning lies from the other solver's middle run: (sides, shifts, tunings)."""
        distances = self._differences[:, self._differences.shape[1] // 2, None] - shifts
        return self._layout.means(distances.clip(-DREADFUL * limits, DREADFUL * limits) / limits).mean(
            axis=-2
        )

    def _apart(self, sides: np.ndarray, remoteness: np.ndarray) -> np.ndarray:
        """Welch's test. One dreadful tuning of the loser must not hide what all its others show.

        So the test is also made without the loser's worst tunings, at a price for the ways to choose them.
        A dreadful tuning is no choice, so the price falls away as they lie further out.
        """
        tunings = sides.shape[-1]
        parts = [_over_tunings(side) for side in sides]
        tails = self._tails(sides.mean(axis=0), parts, self._opposition(sides))
        for count in range(1, min(MOST_SET_ASIDE, (tunings - 1) // 2) + 1):
            for loser, sign in enumerate((-1, 1)):
                order = (sign * remoteness[loser]).argsort(kind="stable")
                kept = np.take_along_axis(sides[loser], order[None, :, None, count:], axis=-1)
                nearest = -np.sort(sign * remoteness[loser])[:, count - 1]
                variance, freedom = parts[1 - loser]
                rest = [_over_tunings(kept), (variance * (tunings / (tunings - count)) ** 2, freedom)]
                price = (2 * math.comb(tunings, count)) ** ((DREADFUL - nearest) / (DREADFUL - 1)).clip(0, 1)
                tails[loser] = np.minimum(tails[loser], price * self._tails(kept, rest)[loser])
        return tails

    def _opposition(self, sides: np.ndarray) -> np.ndarray | float:
        """A shared configuration may suit one solver as it harms the other. That adds to the variance."""
        if not self._shared:
            return 0.0
        means = sides.mean(axis=-2)
        first, second = means - means.mean(axis=-1, keepdims=True)
        return (first * second).mean(axis=-1).clip(min=0) / max(means.shape[-1] - 1, 1)

    def _tails(
        self, cells: np.ndarray, parts: list[Part], covariance: np.ndarray | float = 0.0
    ) -> np.ndarray:
        """The one-sided p-values, for a mean above 0 and for one below: (2, kinds, shifts)."""
        mean, instances = cells.mean(axis=(-2, -1)).round(12), cells.shape[-2]
        tails = _student(mean, parts, covariance)
        if self._sampled and instances > 1:
            between = cells.mean(axis=-1).var(axis=-1, ddof=1) / instances + _TINY
            tails = np.maximum(tails, _student(mean, [*parts, (between, instances - 1)], covariance))
        return tails


def _scores(differences: np.ndarray, draws: np.ndarray, shifts: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """From (sides, rivals, runs) to each run's mean scores from -1 to 1: (sides, kinds, shifts, runs)."""
    shifted = differences[:, :, None] - shifts
    if draws.any():
        shifted *= ~draws[:, :, None]
    signs = ((shifted > 0).view(np.int8) - (shifted < 0)).sum(axis=1, dtype=np.int8)
    sizes = np.minimum(np.maximum(shifted, -limits, out=shifted), limits, out=shifted).sum(axis=1)
    return np.stack([signs, sizes / limits], axis=1) / differences.shape[1]


def _agreed(tails: np.ndarray) -> np.ndarray:
    return tails.max(axis=1)


def _over_tunings(cells: np.ndarray) -> Part:
    """The variance between tunings is taken to be at least what the scatter among the cells predicts."""
    instances, tunings = cells.shape[-2:]
    centred = cells - cells.mean(axis=-1, keepdims=True)
    means, freedom = centred.mean(axis=-2), max(tunings - 1, 1)
    between = (means**2).sum(axis=-1)
    scatter = ((centred**2).sum(axis=(-2, -1)) / instances - between) / max(instances - 1, 1)
    return np.maximum(between, scatter) / (freedom * tunings) + _TINY, freedom


def _student(mean: np.ndarray, parts: Sequence[Part], covariance: np.ndarray | float) -> np.ndarray:
    variance, fewest = sum(part for part, _ in parts), min(freedom for _, freedom in parts)
    doubt = sum(part**2 / freedom for part, freedom in parts) + 2 * covariance**2 / fewest
    freedom = np.maximum(variance**2 / doubt - LOST_FREEDOM, fewest)
    tail = scipy.special.stdtr(freedom, -np.abs(mean) / np.sqrt(variance + 2 * covariance))
    return np.where([mean > 0, mean < 0], tail, 1)


def _quantiles(rows: np.ndarray) -> np.ndarray:
    """For each row, values that are spread evenly over its order. A row ends with NaN where it is short."""
    counts, wanted = (~np.isnan(rows)).sum(axis=-1, keepdims=True), min(rows.shape[-1], MOST_RIVALS)
    return np.take_along_axis(np.sort(rows), ((np.arange(wanted) + 0.5) / wanted * counts).astype(int), -1)


def centres(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median and the spread of the finite values of each row. Without any, they are NaN and 0."""
    finite = np.where(np.isfinite(rows), rows, np.nan)
    middle = _quantile(finite, 0.5)
    distances = np.abs(finite - middle[..., None])
    usual, wide = _quantile(distances, 0.5), _quantile(distances, SPREAD_QUANTILE)
    return middle, np.nan_to_num(np.where(usual > 0, np.minimum(wide, WIDEST_SPREAD * usual), wide))


def _quantile(rows: np.ndarray, share: float) -> np.ndarray:
    """As `np.nanquantile`, which takes fifty times as long."""
    place = share * ((~np.isnan(rows)).sum(axis=-1, keepdims=True) - 1).clip(min=0)
    ordered = np.sort(rows)
    below, above = (np.take_along_axis(ordered, end(place).astype(int), -1) for end in (np.floor, np.ceil))
    return (below + (above - below) * (place % 1))[..., 0]
