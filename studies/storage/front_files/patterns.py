"""Patterns of numbers that tell bookkeeping from objectives. `runs` lists the rows of each run."""

from collections.abc import Collection
from itertools import product

import numpy as np

from indicators import nondominated

Runs = Collection[list[int]]

_FEWEST_COUNTED = 4
_FEWEST_SPACED = 6
_MOST_TRIED = 3
_SAMPLE = 2000


def is_whole(values: np.ndarray) -> bool:
    return bool((values % 1 == 0).all())


def names_rows(values: np.ndarray, runs: Runs) -> bool:
    """Whether these are whole numbers, of which none recurs in a run."""
    return is_whole(values) and all(len(np.unique(values[rows])) == len(rows) for rows in runs)


def counts_rows(values: np.ndarray, runs: Runs) -> bool:
    """Whether these are evenly spaced whole numbers, in any order, over all rows or in every run."""

    def counts(parts: list[np.ndarray]) -> bool:
        steps = np.concatenate([np.diff(np.sort(part)) for part in parts])
        if not len(steps) or not steps[0] or (steps != steps[0]).any():
            return False
        fewest = _FEWEST_COUNTED if steps[0] == 1 else _FEWEST_SPACED
        return max(map(len, parts)) >= fewest or (len(steps) >= _FEWEST_SPACED and steps[0] == 1)

    return is_whole(values) and (counts([values]) or counts([values[rows] for rows in runs]))


def counts_with_gaps(values: np.ndarray, runs: Runs) -> bool:
    """Whether these are whole numbers that rise from each row to the next, in runs of some length."""
    is_long = max(map(len, runs)) >= _FEWEST_SPACED
    return is_long and is_whole(values) and all((np.diff(values[rows]) > 0).all() for rows in runs)


def blocks_in(values: np.ndarray) -> int:
    """How many stretches of one whole number there are; 0 if a number returns, or most stand alone."""
    blocks = 1 + np.count_nonzero(np.diff(values))
    return int(blocks) if is_whole(values) and blocks == len(np.unique(values)) <= len(values) / 2 else 0


def is_fixed(values: np.ndarray, runs: Runs) -> bool:
    """Whether no run has two different values, though there are enough rows to have shown them."""
    spare = sum(len(rows) - 1 for rows in runs)
    return spare >= 2 and all(np.ptp(values[rows]) == 0 for rows in runs)


def never_falls(values: np.ndarray, runs: Runs) -> bool:
    """Whether the values rise or stay in every run, and there are enough rows for that to mean something."""
    steps = np.concatenate([np.diff(values[rows]) for rows in runs])
    return len(steps) >= 2 and bool((steps >= 0).all())


def is_front(points: np.ndarray, *, any_directions: bool = True) -> bool:
    """Whether no point dominates another. With few objectives, other directions are tried too."""
    distinct = np.unique(points[:: 1 + len(points) // _SAMPLE], axis=0)
    others = points.shape[1] - 1
    choices = product((1, -1) if any_directions and others < _MOST_TRIED else (1,), repeat=others)
    return any(len(nondominated(distinct * (1, *signs))) == len(distinct) for signs in choices)
