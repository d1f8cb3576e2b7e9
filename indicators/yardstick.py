"""A fixed measure for the fronts of one instance, for scoring runs while more keep coming."""

from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from indicators.fronts import MOST_FOR_VOLUME, nondominated
from indicators.robust import softened

REFERENCE = 1.1
WEIGHTS, UTOPIA = 128, 0.1
ROUNDING = 1e-9
"""Pilots that differ by less than this share of their values are taken to differ by rounding alone."""
ROUNDING_ACROSS = 1e-13
"""The same for an objective near 0, as a share of the largest one."""


@dataclass(frozen=True)
class Yardstick:
    """Scores fronts of minimised objectives against a few pilot fronts.

    Each objective is scaled to (value - ideal) / span. The score is the hypervolume of the pilots'
    union less that of the front, with the reference point at 1.1. A front that lies wholly beyond
    that point has no volume, so its distance from it is added, and poor fronts still differ.
    Lower is better, 0 is as good as all pilots together, and better fronts score below 0.

    With many objectives, the R2 indicator takes the place of the hypervolume, which would cost too much.
    With one, the score is the best value itself.
    """

    ideal: NDArray[np.float64]
    span: NDArray[np.float64]
    volume: float

    @classmethod
    def from_pilots(cls, fronts: Sequence[ArrayLike]) -> "Yardstick":
        """Fix the scale from one or more fronts.

        It reaches from the best value seen to the end of the joint front, or of the median pilot if that
        lies further. So one dreadful pilot cannot stretch it, and a one-point front has a scale too.
        """
        pilots = [_checked(front) for front in fronts]
        union = np.vstack(pilots)
        best = nondominated(union)
        ideal = best.min(axis=0)
        end = np.maximum(best.max(axis=0), np.median([pilot.max(axis=0) for pilot in pilots], axis=0))
        span = end - ideal
        noise = np.maximum(ROUNDING * np.abs(ideal), ROUNDING_ACROSS * np.abs(ideal).max())
        for fallback in (union.max(axis=0) - ideal, np.abs(ideal), 1.0):
            span = np.where(span > noise, span, fallback)
        return cls(ideal, span, _volume((best - ideal) / span))

    def score(self, front: ArrayLike) -> float:
        """How far `front` falls short of the pilots."""
        if len(self.ideal) == 1:
            return float(_checked(front).min())
        scaled = (_checked(front) - self.ideal) / self.span
        # Near 0, rounding cannot be told from small values, so the span may still be far too short.
        scaled = softened(scaled)
        distance = np.linalg.norm((scaled - REFERENCE).clip(min=0), axis=1).min()
        return self.volume - _volume(scaled) + float(distance)


def _volume(scaled: NDArray[np.float64]) -> float:
    objectives = scaled.shape[1]
    if 1 < objectives <= MOST_FOR_VOLUME:
        return float(moocore.hypervolume(scaled, ref=np.full(objectives, REFERENCE)))
    # Minus R2: the mean, over fixed weights, of the least weighted Chebyshev distance from beyond the ideal.
    weights = np.random.default_rng(0).dirichlet(np.ones(objectives), WEIGHTS)
    return -objectives * float(np.mean([((scaled + UTOPIA) * row).max(axis=1).min() for row in weights]))


def _checked(front: ArrayLike) -> NDArray[np.float64]:
    points = np.asarray(front, dtype=np.float64)
    if points.ndim != 2 or not points.size or not np.isfinite(points).all():
        raise ValueError("A front needs at least one point, and finite values only.")
    return points
