"""A scale that the reference set alone decides, and that no outlying point can flatten."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from indicators.fronts import as_front, as_union, nondominated
from indicators.reference import REFERENCE_POINT, Reference

REACH = 100
"""Beyond this many spans from the scale, distances count by their logarithm."""
JUMPS, JUMP_FROM_FEW = (1e9, 1000, 100), 1e12
"""How many times as large as all smaller values a penalty is: beside one, two or more, and a minority."""
ROUNDING = 1e-12
CHASM = 50
"""A gap between reference points that is so many times as wide as all others together is suspect."""
_RIM = REFERENCE_POINT - 1


class RobustReference(Reference):
    """The `Reference` that verdicts use. A front that adds nothing to the reference set changes no value.

    Points with a penalty are left out of the reference set, and each objective is scaled to [0, 1] over the
    rest. An objective in which they agree is scaled by the size of their value, or by 1 if that is 0.

    For the hypervolume, a coordinate 1 + x is squeezed to 1 + 0.1 y / (1 + y), where y = log(1 + 10 x). So
    every front has some volume, and a better one has more. For distances, a coordinate 100 + x counts as
    100 + log(1 + x).

    Args:
        fronts: The fronts of all runs.
        point: The reference point of the hypervolume, in the units of `fronts`. Nothing is then squeezed.
        unscaled: Whether to give the indicators in the units of `fronts`.

    Example:
        >>> good, poor, penalty = [[0, 1], [1, 0]], [[5, 5]], [[1e15, 1e15]]
        >>> reference = RobustReference([good, poor, penalty])
        >>> [round(reference.hv_difference(front), 5) for front in (good, poor, penalty)]
        [0.0, 0.20955, 0.20985]
    """

    def __init__(
        self, fronts: Iterable[ArrayLike], *, point: ArrayLike | None = None, unscaled: bool = False
    ) -> None:
        best = nondominated(as_union(fronts))
        penalties = np.column_stack([is_penalty(column) for column in best.T])
        self._least_penalties = np.where(penalties, np.abs(best), np.inf).min(axis=0)
        if not penalties.any(axis=1).all():
            best, penalties = (each[~penalties.any(axis=1)] for each in (best, penalties))
        usual = [column[~own] for column, own in zip(best.T, penalties.T, strict=True)]
        low, high = (np.array([end(column) for column in usual]) for end in (np.min, np.max))
        noise = ROUNDING * np.maximum(np.abs(low), np.abs(high))
        high = np.where(high - low > noise, high, low + np.where(low, np.abs(low), 1))
        self._stretched = [objective for objective, column in enumerate(usual) if _has_chasm(column)]
        self._squeezes = point is None
        super().__init__([best], bounds=np.column_stack([low, high]), point=point, unscaled=unscaled)

    @property
    def limits(self) -> np.ndarray:
        return np.minimum(super().limits, self._least_penalties)

    @property
    def stretched(self) -> list[int]:
        """The objectives, from 0, in which one gap between reference points is nearly all of the scale."""
        return self._stretched

    def _front(self, points: ArrayLike) -> np.ndarray:
        with np.errstate(over="ignore"):
            scaled = self.scale(as_front(points, self._objectives))
        if np.abs(scaled).max() > REACH * self._stretch.min():
            reach = np.maximum(REACH, self._corner / self._stretch)
            scaled = softened((scaled / self._stretch).clip(-1e300, 1e300), reach) * self._stretch
        return nondominated(scaled)

    def _counted(self, scaled: np.ndarray) -> np.ndarray:
        if not self._squeezes:
            return scaled
        inside, rim = np.minimum(np.maximum(scaled, 0), self._stretch), _RIM * self._stretch
        beyond = scaled - inside
        logged = np.log1p(np.abs(beyond) / rim)
        return inside + np.copysign(logged / (1 + logged) * rim, beyond)

    def _segments(self, segments: ArrayLike) -> np.ndarray:
        """Cut where they leave the scale, so that only the parts beyond it are squeezed."""
        ends = super()._segments(segments)
        crossing = ((ends[:, 0] > self._stretch) != (ends[:, 1] > self._stretch)).any(axis=1)
        start, step = ends[crossing, 0], ends[crossing, 1] - ends[crossing, 0]
        cuts = np.divide(self._stretch - start, step, out=np.zeros_like(step), where=step != 0).clip(0, 1)
        shares = np.sort(np.column_stack([np.zeros(len(cuts)), cuts, np.ones(len(cuts))]))
        corners = start[:, None] + shares[..., None] * step[:, None]
        pieces = np.stack([corners[:, :-1], corners[:, 1:]], axis=2).reshape(-1, 2, 2)
        return np.concatenate([ends[~crossing], pieces])


def is_penalty(values: np.ndarray) -> np.ndarray:
    """Which values are so much larger in size than 1 and than all below them that they measure nothing.

    The fewer the values below, the larger a jump can come by chance, and the larger it has to be.
    """
    sizes = np.unique(np.abs(values))
    below = np.arange(1, len(sizes))
    jumps = np.take(JUMPS, below - 1, mode="clip")
    jumps[2 * below < len(sizes)] = JUMP_FROM_FEW
    penalties = sizes[1:][sizes[1:] / jumps >= np.maximum(sizes[:-1], 1)]
    return np.abs(values) >= penalties.min(initial=np.inf)


def _has_chasm(values: np.ndarray) -> bool:
    gaps = np.diff(np.unique(values))
    return len(gaps) > 1 and bool(gaps.max() > CHASM * (gaps.sum() - gaps.max()))


def softened(scaled: np.ndarray, reach: float | np.ndarray = REACH) -> np.ndarray:
    """Coordinates beyond `reach` grow only by their logarithm."""
    sizes = np.maximum(np.abs(scaled), reach)
    return np.where(sizes > reach, np.sign(scaled) * (reach + np.log1p(sizes - reach)), scaled)
