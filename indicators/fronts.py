"""Fronts as arrays: one row a point, every objective minimised."""

from collections.abc import Iterable

import moocore
import numpy as np
from numpy.typing import ArrayLike

MOST_FOR_VOLUME = 4
"""With more objectives, the exact hypervolume of a study's pooled fronts can take hours."""
LARGEST = 1e100
"""In a verdict, a value further from 0 counts as this, so that its sums and squares stay finite."""


class FrontError(ValueError):
    """Points or samples that cannot be scored."""


def as_front(points: ArrayLike, objectives: int | None = None) -> np.ndarray:
    """Return `points` as a float array of at least one finite point, or raise `FrontError`."""
    try:
        front = np.asarray(points, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise FrontError(f"a front must be a table of numbers, one point a row: {error}") from None
    if front.size == 0:
        raise FrontError("the front has no points")
    if front.ndim != 2:
        raise FrontError(f"a front needs one point a row, not shape {front.shape}")
    if objectives is not None and front.shape[1] != objectives:
        raise FrontError(f"the front has {front.shape[1]} objectives, not {objectives}")
    if not np.isfinite(front).all():
        row = int(np.isfinite(front).all(axis=1).argmin())
        raise FrontError(f"point {row + 1} of the front is not finite: {front[row].tolist()}")
    return front


def as_union(fronts: Iterable[ArrayLike]) -> np.ndarray:
    """The points of all `fronts`, which must be fit for a reference set."""
    checked = [as_front(front) for front in fronts]
    if not checked:
        raise FrontError("a reference set needs at least one front")
    if (objectives := checked[0].shape[1]) < 2:
        raise FrontError("a reference set needs two objectives or more. With one, compare the values")
    return np.concatenate([as_front(front, objectives) for front in checked])


def nondominated(points: ArrayLike) -> np.ndarray:
    """The distinct non-dominated `points` in rising order, so that equal sets give equal arrays."""
    front = as_front(points)
    if front.shape[1] == 1:
        return front.min(keepdims=True)
    if _is_staircase(front):
        return front
    front = moocore.filter_dominated(front)
    return front[np.lexsort(front.T[::-1])]


def _is_staircase(front: np.ndarray) -> bool:
    first, second = front[:, 0], front[:, 1]
    return bool((first[1:] > first[:-1]).all() and (second[1:] < second[:-1]).all())
