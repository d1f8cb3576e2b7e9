"""Additive epsilon and IGD+ of a front against a reference set.

Both arguments are as `nondominated` returns them. moocore compares every pair of points, which
takes minutes on a large study, so two objectives have their own code that uses the sorted order.
"""

import moocore
import numpy as np

_STRIDE = 6
_NONE = np.array([np.inf])


def additive_epsilon(front: np.ndarray, reference: np.ndarray) -> float:
    """max over r in `reference` of min over a in `front` of max(a − r) (Zitzler et al., 2003)."""
    if front.shape[1] > 2:
        return float(moocore.epsilon_additive(front, reference))
    # Along the front, a1 − r1 rises and a2 − r2 falls: the best point lies next to where they cross.
    (a1, a2), (r1, r2) = front.T, reference.T
    crossing = np.searchsorted(a1 - a2, r1 - r2)
    after = np.concatenate([a1, _NONE]).take(crossing) - r1
    before = np.concatenate([_NONE, a2]).take(crossing) - r2
    return float(np.minimum(before, after).max())


def igd_plus(front: np.ndarray, reference: np.ndarray) -> float:
    """Mean over r in `reference` of min over a in `front` of |max(a − r, 0)| (Ishibuchi et al., 2015)."""
    if front.shape[1] > 2:
        return float(moocore.igd_plus(front, reference))
    nearest = _nearest(front, reference)
    first, second = (np.maximum(front[:, axis].take(nearest) - reference[:, axis], 0) for axis in (0, 1))
    return float(np.hypot(first, second).mean())


def _nearest(front: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """For each reference point, the index of the front's point with the least shortfall.

    The squared shortfalls form a Monge matrix, so that index never falls along the reference set:
    the answers for a thinned reference set bound the search for the points between them.
    """
    bounds = _nearest(front, reference[::_STRIDE]) if len(reference) > _STRIDE else np.zeros(1, dtype=int)
    bounds = np.append(np.maximum.accumulate(bounds), len(front) - 1)
    stretch = np.arange(len(reference)) // _STRIDE
    first = bounds[stretch]
    counts = bounds[stretch + 1] - first + 1
    starts = np.cumsum(counts) - counts
    candidates = np.arange(counts.sum()) + np.repeat(first - starts, counts)
    squares = sum(
        np.maximum(front[:, axis][candidates] - np.repeat(reference[:, axis], counts), 0) ** 2
        for axis in (0, 1)
    )
    least = np.flatnonzero(squares == np.repeat(np.minimum.reduceat(squares, starts), counts))
    return candidates[least[np.searchsorted(least, starts)]]
