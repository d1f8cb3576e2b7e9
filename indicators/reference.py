"""The common scale and reference set on which all fronts of one instance are scored."""

from collections.abc import Iterable, Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike

from indicators.distances import additive_epsilon, igd_plus
from indicators.fronts import FrontError, as_front, nondominated

REFERENCE_POINT = 1.1
_EPSILON = float(np.finfo(float).eps)


class Reference:
    """Scales each objective to [0, 1] over all points of `fronts`, and scores fronts on that scale.

    The reference set is the non-dominated union of `fronts`. An objective in which all points agree
    is shifted to 0 and not stretched. Every indicator is 0 at best, and lower is better.
    """

    def __init__(self, fronts: Iterable[ArrayLike]) -> None:
        checked = [as_front(front) for front in fronts]
        if not checked:
            raise FrontError("a reference set needs at least one front")
        self._objectives = checked[0].shape[1]
        union = np.concatenate([as_front(front, self._objectives) for front in checked])
        self._low = np.array([column.min() for column in union.T])
        high = np.array([column.max() for column in union.T])
        with np.errstate(over="ignore"):
            span = high - self._low
        if not np.isfinite(span).all():
            raise FrontError("the values of an objective lie too far apart to be scaled")
        noise = 8 * _EPSILON * np.maximum(np.abs(self._low), np.abs(high))
        varies = span > 8 * noise
        self._span = np.where(varies, span, np.maximum(1.0, noise / (8 * _EPSILON)))
        self._resolution = 1e-13 + float((noise / self._span).sum())
        self._points = self._front(union)
        self._volume = self._hypervolume(self._points)

    @property
    def points(self) -> np.ndarray:
        """The reference set, scaled."""
        return self._points

    def scale(self, points: ArrayLike) -> np.ndarray:
        """Map points to the common scale. Those that did not help to fix it may fall outside [0, 1]."""
        return (np.asarray(points, dtype=float) - self._low) / self._span

    def hv_difference(self, front: ArrayLike) -> float:
        """The hypervolume of the reference set minus that of `front`, up to 1.1 in each objective."""
        return self._volume - self._hypervolume(self._front(front))

    def epsilon(self, front: ArrayLike) -> float:
        """The least ε such that `front`, moved by −ε, weakly dominates every reference point."""
        return additive_epsilon(self._front(front), self._points)

    def igd_plus(self, front: ArrayLike) -> float:
        """The mean distance from a reference point to the region that `front` dominates."""
        return igd_plus(self._front(front), self._points)

    def segment_hv_differences(
        self, fronts: Sequence[ArrayLike], segments: Sequence[ArrayLike]
    ) -> np.ndarray:
        """For each front with its (m, 2, 2) segments, the area it lacks against the union of them all.

        Every point on a segment counts as attained. For two objectives only.
        """
        from indicators.segments import dominated_area, envelope  # loads numba

        if self._objectives != 2:
            raise FrontError(f"segments need two objectives, not {self._objectives}")
        outlines = []
        for front, pieces in zip(fronts, segments, strict=True):
            points = self._front(front)
            ends = self.scale(np.reshape(pieces, (-1, 2, 2)))
            if not np.isfinite(ends).all():
                raise FrontError("a segment has an end that is not finite")
            outlines.append(envelope(np.concatenate([np.stack([points, points], 1), ends]), REFERENCE_POINT))
        union = envelope(np.concatenate(outlines), REFERENCE_POINT)
        areas = np.array([dominated_area(outline, REFERENCE_POINT) for outline in outlines])
        return dominated_area(union, REFERENCE_POINT) - areas

    def merge_ties(self, values: ArrayLike) -> np.ndarray:
        """Make indicator values equal where only rounding parts them, so that rank tests see ties."""
        pooled = np.append(0.0, values)
        order = np.argsort(pooled)
        is_new = np.append(True, np.diff(pooled[order]) > self._resolution)
        cluster = np.empty(len(pooled), dtype=int)
        cluster[order] = np.cumsum(is_new) - 1
        levels = pooled[order][is_new]
        levels[cluster[0]] = 0.0
        return levels[cluster[1:]]

    def _front(self, points: ArrayLike) -> np.ndarray:
        return nondominated(self.scale(as_front(points, self._objectives)))

    def _hypervolume(self, front: np.ndarray) -> float:
        return float(moocore.hypervolume(front, np.full(self._objectives, REFERENCE_POINT)))
