"""The common scale and reference set on which all fronts of one instance are scored."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import moocore
import numpy as np
from numpy.typing import ArrayLike

from indicators.distances import additive_epsilon, igd_plus
from indicators.fronts import FrontError, as_front, as_union, nondominated

REFERENCE_POINT = 1.1
OUTLYING = 10_000
_EPSILON = float(np.finfo(float).eps)


class Reference:
    """Scales each objective to [0, 1] over all points of `fronts`, and scores fronts on that scale.

    The reference set is the non-dominated union of `fronts`. An objective in which all points agree
    is shifted to 0 and not stretched. Every indicator is 0 for the reference set, and lower is better.

    Args:
        fronts: The fronts of all runs, or else one known reference front, which makes the values
            independent of the runs and so comparable between studies.
        bounds: For each objective, the low and high value to scale by, in place of those of `fronts`.
        point: The reference point of the hypervolume, in the units of `fronts`. By default it is 1.1 on
            the common scale.
        unscaled: Whether to give the indicators in the units of `fronts`.
        verbatim: Whether IGD+ takes every point of `fronts`, even a dominated or repeated one, as pymoo does.
    """

    def __init__(
        self,
        fronts: Iterable[ArrayLike],
        *,
        bounds: ArrayLike | None = None,
        point: ArrayLike | None = None,
        unscaled: bool = False,
        verbatim: bool = False,
    ) -> None:
        union = as_union(fronts)
        self._objectives = union.shape[1]
        extent = union if bounds is None else as_front(np.transpose(np.asarray(bounds)), self._objectives)
        self._low = np.array([column.min() for column in extent.T])
        high = np.array([column.max() for column in extent.T])
        with np.errstate(over="ignore"):
            span = high - self._low
        if not np.isfinite(span).all():
            raise FrontError("the values of an objective lie too far apart to be scaled")
        noise = 8 * _EPSILON * np.maximum(np.abs(self._low), np.abs(high))
        varies = span > 8 * noise
        self._span = np.where(varies, span, np.maximum(1.0, noise / (8 * _EPSILON)))
        self._resolution = 1e-13 + float((noise / self._span).sum())
        self._corner = np.full(self._objectives, REFERENCE_POINT)
        if point is not None:
            self._corner = self.scale(as_front(np.asarray(point)[None], self._objectives)[0])
        self._stretch = self._span if unscaled else np.ones(self._objectives)
        self._span, self._corner = self._span / self._stretch, self._corner * self._stretch
        self._points = np.asfortranarray(self._front(union))
        self._verbatim = self.scale(union) if verbatim and len(union) > len(self._points) else None

    @cached_property
    def _volume(self) -> float:
        return self._hypervolume(self._points)

    @property
    def points(self) -> np.ndarray:
        """The reference set, scaled."""
        return self._points

    @property
    def point(self) -> np.ndarray:
        """The reference point of the hypervolume, in the units of the fronts."""
        return self._low + self._corner * self._span

    @property
    def bounds(self) -> np.ndarray:
        """For each objective, the low and high value that it is scaled by."""
        return np.column_stack([self._low, self._low + self._span * self._stretch])

    @property
    def limits(self) -> np.ndarray:
        """For each objective, the size from which a value counts as outlying."""
        return OUTLYING * np.maximum(np.abs(self.bounds).max(axis=1), 1)

    @property
    def box(self) -> float:
        """The hypervolume of a front that has the lowest value of the scale in every objective."""
        return float(self._corner.prod())

    @property
    def is_blurred(self) -> bool:
        """Whether the reference point is so far out that rounding hides real differences in hypervolume."""
        return bool(np.prod(self._corner / self._stretch) * self._resolution > 1e-5)

    def scale(self, points: ArrayLike) -> np.ndarray:
        """Map `points` to the common scale. Those that did not help to fix it may fall outside [0, 1]."""
        # numpy is several times as fast along the few long columns as along the many short rows.
        return (np.asarray(points, dtype=float, order="F") - self._low) / self._span

    def hv_difference(self, front: ArrayLike) -> float:
        """The hypervolume of the reference set minus that of `front`, up to the reference point."""
        return self._hv_difference(self._front(front))

    def hypervolume(self, front: ArrayLike) -> float:
        """The plain hypervolume of `front`, in its own units. Unlike the indicators, higher is better."""
        return self._hypervolume(self._front(front)) * float(self._span.prod())

    def epsilon(self, front: ArrayLike) -> float:
        """The least ε such that `front`, moved by −ε, weakly dominates every reference point."""
        return self._epsilon(self._front(front))

    def igd_plus(self, front: ArrayLike) -> float:
        """The mean distance from a reference point to the region that `front` dominates."""
        return self._igd_plus(self._front(front))

    def measure(self, front: ArrayLike, names: Iterable[str]) -> dict[str, float]:
        """The indicators of `front` with these `names`: "hv_difference", "epsilon" or "igd_plus"."""
        scaled = self._front(front)
        measures = {
            "hv_difference": self._hv_difference,
            "epsilon": self._epsilon,
            "igd_plus": self._igd_plus,
        }
        return {name: measures[name](scaled) for name in names}

    def segment_hv_differences(
        self, fronts: Sequence[ArrayLike], segments: Sequence[ArrayLike]
    ) -> np.ndarray:
        """For each of `fronts` with its (m, 2, 2) `segments`, the area it lacks against them all.

        Every point on a segment counts as attained. For two objectives only.
        """
        from indicators.segments import dominated_area, envelope  # loads numba

        if self._objectives != 2:
            raise FrontError(f"segments need two objectives, not {self._objectives}")
        outlines = []
        for front, pieces in zip(fronts, segments, strict=True):
            offset = REFERENCE_POINT - self._corner
            points, ends = (self._counted(x) + offset for x in (self._front(front), self._segments(pieces)))
            outlines.append(envelope(np.concatenate([np.stack([points, points], 1), ends]), REFERENCE_POINT))
        union = envelope(np.concatenate(outlines), REFERENCE_POINT)
        areas = np.array([dominated_area(outline, REFERENCE_POINT) for outline in outlines])
        return dominated_area(union, REFERENCE_POINT) - areas

    def merge_ties(self, values: ArrayLike, *, volumes: bool = False) -> np.ndarray:
        """Make indicator `values` equal where only rounding parts them, so that rank tests see ties.

        `volumes` says that they are hypervolumes and not distances, which matters when they are unscaled.
        """
        unit = abs(self._corner.prod()) if volumes else self._stretch.min()
        pooled = np.append(0.0, values)
        order = np.argsort(pooled)
        is_new = np.append(True, np.diff(pooled[order]) > self._resolution * unit)
        cluster = np.empty(len(pooled), dtype=int)
        cluster[order] = np.cumsum(is_new) - 1
        levels = pooled[order][is_new]
        levels[cluster[0]] = 0.0
        return levels[cluster[1:]]

    def _hv_difference(self, scaled: np.ndarray) -> float:
        return self._volume - self._hypervolume(scaled)

    def _epsilon(self, scaled: np.ndarray) -> float:
        return additive_epsilon(scaled, self._points)

    def _igd_plus(self, scaled: np.ndarray) -> float:
        if self._verbatim is not None:
            return float(moocore.igd_plus(scaled, self._verbatim))
        return igd_plus(scaled, self._points)

    def _front(self, points: ArrayLike) -> np.ndarray:
        return nondominated(self.scale(as_front(points, self._objectives)))

    def _segments(self, segments: ArrayLike) -> np.ndarray:
        ends = self.scale(np.reshape(segments, (-1, 2, 2)))
        if not np.isfinite(ends).all():
            raise FrontError("a segment has an end that is not finite")
        return ends

    def _counted(self, scaled: np.ndarray) -> np.ndarray:
        """Where scaled points lie for the hypervolume."""
        return scaled

    def _hypervolume(self, front: np.ndarray) -> float:
        if self._objectives > 2:
            return float(moocore.hypervolume(self._counted(front), self._corner))
        widths, heights = np.maximum(self._corner - self._counted(front), 0).T
        return float(widths[0] * heights[0] + (widths[1:] * (heights[1:] - heights[:-1])).sum())
