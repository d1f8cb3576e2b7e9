"""A confidence interval as the shifts that a test accepts."""

import math
from collections.abc import Callable

import numpy as np

_STEPS = 2.5 ** np.arange(-4, 3)
"""The first shifts to try lie so many spreads of the differences from their median."""
_FAR = 2.5 ** np.arange(3, 17)
_ROUNDS, _POINTS = 2, 5
_RESOLUTION = _STEPS[0] / (_POINTS + 1) ** _ROUNDS


def accepted_shifts(
    evidence: Callable[[np.ndarray], np.ndarray], *, critical: float, side: int, differences: np.ndarray
) -> tuple[float, float]:
    """The ends of the stretch in which `evidence`, which falls as the shift grows, is within ±`critical`.

    `side` is the sign of the verdict at shift 0, with which the ends are made to agree. The `differences`
    between runs say where to look. An end beyond all finite ones is infinite if some of them are.
    """
    finite = differences[np.isfinite(differences)]
    if not len(finite):
        return math.inf if side > 0 else -math.inf, -math.inf if side < 0 else math.inf
    middle, least, most = float(np.median(finite)), finite.min(), finite.max()
    distances = np.abs(finite - middle)
    spread = float(np.median(distances[distances > 0])) if distances.any() else 1e-9 * (abs(middle) or 1)
    shifts = np.unique([0, middle, *(middle + spread * _STEPS), *(middle - spread * _STEPS)])
    found = evidence(shifts)
    if found[0] <= critical or found[-1] >= -critical:
        far = np.concatenate([spread * _FAR, (most - least + spread) * _FAR[::4]])
        shifts = np.unique([*shifts, least, most, *(middle + far), *(middle - far)])
        found = evidence(shifts)
    # The upper end is the lower end of the mirror image.
    grids = [(shifts, found), (-shifts[::-1], -found[::-1])]
    for _ in range(_ROUNDS):
        brackets = [_bracket(*grid, critical) for grid in grids]
        inner = [np.linspace(ends[0], ends[1], _POINTS + 2)[1:-1] for ends, _ in brackets]
        values = evidence(np.concatenate([inner[0], -inner[1]])).reshape(2, -1) * [[1], [-1]]
        grids = [
            (np.insert(ends, 1, points), np.insert(at_ends, 1, new))
            for (ends, at_ends), points, new in zip(brackets, inner, values, strict=True)
        ]
    low, high = _crossing(*grids[0], critical), -_crossing(*grids[1], critical)
    if (distances == 0).sum() > 1:  # Where differences are tied, the evidence jumps at their value.
        low, high = (middle if abs(end - middle) <= _RESOLUTION * spread else end for end in (low, high))
    if len(finite) < len(differences):
        low, high = (math.copysign(math.inf, x) if abs(x) > max(-least, most) else x for x in (low, high))
    smallest = float(np.abs(finite[finite != 0]).min(initial=spread)) / 1000
    low, high = max(low, smallest) if side > 0 else low, min(high, -smallest) if side < 0 else high
    if not side:
        return min(low, 0.0), max(high, 0.0)
    return (low, max(low, high)) if side > 0 else (min(low, high), high)


def _bracket(shifts: np.ndarray, found: np.ndarray, critical: float) -> tuple[np.ndarray, np.ndarray]:
    """The first shift that is not rejected as too low, with the one before it, and their evidence."""
    first = int(np.argmax(np.append(found <= critical, True)))
    places = np.clip([first - 1, first], 0, len(shifts) - 1)
    return shifts[places], found[places]


def _crossing(shifts: np.ndarray, found: np.ndarray, critical: float) -> float:
    (before, after), (above, below) = _bracket(shifts, found, critical)
    if not above > critical >= below:
        return math.inf if below > critical else -math.inf
    return float(before + (after - before) * (above - critical) / (above - below))
