"""Where runs fail: on which instances, and in which part of the space.

A crash or a rejection usually has a sharp cause, such as one value above a threshold on one instance. A
smooth model blurs that, so failures are learnt by a classification tree over the axes and the instances.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import xlogy

from tuner.history.runs import Flags, Floats, Integers, Runs

MOST_RUNS = 1000
"""The tree is grown on so many of the latest failed runs, and twice as many sound ones."""
DEPTH = 6
INACTIVE = -1.0
SUSPECT_RATE = 0.03
SUSPECT_FACTOR = 5
"""An instance is suspect if its runs fail this many times as often as those of the others."""
BROKEN_RUNS = 12
EARLY_TRIALS, EARLY_RUNS = 12, 4
"""The first configurations are spread over the space, so a few runs of theirs show as much."""
LUCK = 0.1
"""Failures are put down to chance if chance would give as many in this share of all tunings."""


@dataclass(frozen=True)
class _Node:
    """A leaf, or a split: on the instance, on one value of an axis, or in a gap between two positions."""

    rate: float
    children: tuple["_Node", ...] = ()
    axis: int | None = None
    gap: tuple[float, float] = (0, 0)


class FailureTree:
    """What the failures among `runs` show. `positions` has a row for each configuration.

    Attributes:
        rates: The share of each instance's runs that failed; 0 where all did, since that tells nothing.
        barren: The instances on which nothing has worked yet.
        broken: Whether an instance is barren after so many runs that it is to blame itself. If most
            instances with failures have proved so, all barren ones count as broken.
        suspect: The instances on which runs fail much more often than elsewhere.
    """

    def __init__(self, runs: Runs, positions: Floats, unordered: Flags, instances: int) -> None:
        self._runs, self._positions, self._unordered = runs, positions, unordered
        made = np.bincount(runs.instance, minlength=instances)
        failed = np.bincount(runs.instance, runs.failed, instances)
        barren = (failed == made) & (made > 0)
        early = np.bincount(runs.instance[runs.trial < EARLY_TRIALS], minlength=instances)
        is_usual = (barren & (early >= EARLY_RUNS)).sum() > max(((failed > 0) & ~barren).sum(), 1)
        self.barren: list[int] = np.flatnonzero(barren).tolist()
        self.broken: Flags = barren & (is_usual | (made >= BROKEN_RUNS))
        made, failed = np.where(self.broken, 0, [made, failed])
        self.rates: Floats = failed / made.clip(min=1)
        elsewhere = (failed.sum() - failed) / (made.sum() - made).clip(min=1)
        self.suspect: Flags = self.rates > np.maximum(SUSPECT_RATE, SUSPECT_FACTOR * elsewhere)

    @cached_property
    def _tree(self) -> _Node | None:
        runs, positions = self._runs, self._positions
        telling = self.rates[runs.instance] > 0
        rows = np.flatnonzero(telling & runs.failed)[-MOST_RUNS:]
        rows = np.concatenate([rows, np.flatnonzero(telling & ~runs.failed)[-2 * MOST_RUNS :]])
        values = np.nan_to_num(positions[runs.trial[rows]], nan=INACTIVE)
        return self._grow(values, runs.instance[rows], runs.failed[rows], DEPTH) if rows.size else None

    def risky(self, positions: Floats, *, cautious: bool = False) -> Flags:
        """Whether each position more likely than not fails on some instance.

        Between a sound and a failed run, the border lies halfway, or if `cautious` at the sound one.
        """
        if self._tree is None or not self._tree.children:
            return np.zeros(len(positions), dtype=bool)
        return self._risk(self._tree, np.nan_to_num(positions, nan=INACTIVE), cautious) > 0.5

    def faults(self, trial: int) -> list[int]:
        """The instances on which a configuration failed, other than by chance or as all did."""
        runs = self._runs[~self.broken[self._runs.instance]]
        own = runs[runs.trial == trial]
        if not own.failed.any():
            return []
        others = runs[(runs.trial != trial) & ~self.risky(self._positions)[runs.trial]]
        found = []
        for instance in np.unique(own.instance[own.failed]).tolist():
            here, elsewhere = own.failed[own.instance == instance], others.failed[others.instance != instance]
            chance = elsewhere.sum() / max(len(elsewhere), 1)
            if here.mean() > 0.5 and chance ** here.sum() * len(np.unique(own.instance)) < LUCK:
                found.append(instance)
        return found

    def _risk(self, node: _Node, values: Floats, cautious: bool) -> Floats:
        if not node.children:
            return np.full(len(values), node.rate)
        below, above = (self._risk(child, values, cautious) for child in node.children)
        if node.axis is None:
            return np.maximum(below, above)
        column, (low, high) = values[:, node.axis], node.gap
        if self._unordered[node.axis]:
            return np.where(column == low, below, above)
        unknown = cautious & (low < column) & (column < high)
        return np.where(unknown, np.maximum(below, above), np.where(column <= (low + high) / 2, below, above))

    def _grow(self, values: Floats, instance: Integers, failed: Flags, depth: int) -> _Node:
        rate = float(failed.mean())
        if not depth or rate in (0, 1):
            return _Node(rate)
        by_instance = (np.bincount(instance, failed) / np.bincount(instance).clip(min=1))[instance]
        columns = [*values.T, by_instance]
        splits = [_best_split(c, failed, u) for c, u in zip(columns, [*self._unordered, False], strict=True)]
        gains = np.array([gain for gain, _ in splits]) - _likelihood(failed.sum(), len(failed))
        gains[-1] -= (
            len(np.unique(instance)) / 2
        )  # sorting the instances by their failures gains that by chance
        best = int(gains.round(9).argmax())
        if gains[best] < np.log(len(columns)) + 2:
            return _Node(rate)
        gap, axis = splits[best][1], best if best < values.shape[1] else None
        first = (
            columns[best] == gap[0] if axis is not None and self._unordered[axis] else columns[best] <= gap[0]
        )
        children = (
            self._grow(values[side], instance[side], failed[side], depth - 1) for side in (first, ~first)
        )
        return _Node(rate, tuple(children), axis, gap)


def _best_split(column: Floats, failed: Flags, unordered: bool) -> tuple[float, tuple[float, float]]:
    """The log-likelihood after the best split of one column, and the values on either side of it."""
    levels, level = np.unique(column, return_inverse=True)
    if len(levels) < 2:
        return -np.inf, (0, 0)
    bad, size = np.bincount(level, failed), np.bincount(level)
    if not unordered:
        bad, size = bad.cumsum()[:-1], size.cumsum()[:-1]
    after = _likelihood(bad, size) + _likelihood(failed.sum() - bad, len(failed) - size)
    best = int(after.round(9).argmax())
    return float(after[best]), (float(levels[best]), float(levels[best + (not unordered)]))


def _likelihood(bad: Any, size: Any) -> Floats:
    return xlogy(bad, bad / size) + xlogy(size - bad, 1 - bad / size)
