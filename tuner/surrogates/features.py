"""Positions as vectors, so that the model's covariances are products of matrices."""

from typing import Any

import numpy as np
from scipy import sparse

from tuner.history.runs import Floats, Integers
from tuner.surrogates.encoding import Encoding

STRETCH = 2.2
"""Makes two random values of an ordered axis as far apart as two random values of a switch."""
CHOICE, INACTIVE = 0.8, 0.7
COSINES = 6
_AMPLITUDES = 1 / np.arange(1, COSINES + 1)
_AMPLITUDES *= 2**0.5 / np.linalg.norm(_AMPLITUDES)
SPARSE_SHARE = 0.05
MARGIN = 0.25
"""The cosines span this much more than the axis at each end, so that they are not flat at its ends."""


class Features:
    """Three blocks of columns, to which each axis adds what its value alone decides.

    In the smooth block, an ordered axis has its position. In the rough block it has cosines of rising
    frequency. In both, it has a column that marks it as inactive, and a categorical axis has a column for
    each value. The trends are two columns that all axes share: the squared distance from the middle, and
    the distance from the `default`.

    With a `warp` above 0, a position is bent that far towards its arcsine. That stretches the ends of a
    range, near which a parameter often acts as if on a log scale.

    Attributes:
        smooth_axes: The axis of each column of the smooth block. `rough_axes` likewise.
        choice_columns: The columns of the smooth block that belong to categorical axes.
        has_pairs: Whether there are two such axes.
    """

    def __init__(self, encoding: Encoding, default: Floats | None = None, warp: float = 0) -> None:
        self._unordered, self._levels = encoding.unordered, encoding.levels
        axes = np.arange(len(encoding.axes))
        self._default = np.full(len(axes), np.nan) if default is None else default
        self.smooth_axes = axes.repeat(np.where(self._unordered, self._levels, 2))
        self.rough_axes = axes.repeat(np.where(self._unordered, self._levels, COSINES + 1))
        self._widths = len(self.smooth_axes), len(self.rough_axes), 2
        self._starts = self.smooth_axes.searchsorted(axes), self.rough_axes.searchsorted(axes)
        self.choice_columns = np.flatnonzero(self._unordered[self.smooth_axes])
        self.has_pairs, self._warp = self._unordered.sum() > 1, warp

    def contrasts(self, smooth: Floats) -> Floats:
        """The `choice_columns` of a smooth block, less the mean of each axis's columns."""
        choices, levels = smooth[:, self.choice_columns], self._levels[self._unordered]
        return choices - (np.add.reduceat(choices, levels.cumsum() - levels, axis=1) / levels).repeat(
            levels, 1
        )

    def contrast_lengths(self, positions: Floats, weights: Floats) -> Floats:
        """The squared length of each position's contrasts, when the axes have these `weights`."""
        each = CHOICE**2 * weights[self._unordered] * (1 - 1 / self._levels[self._unordered])
        return ~np.isnan(positions[:, self._unordered]) @ each

    def of(self, positions: Floats) -> list[Floats]:
        """The blocks, with a row for each position."""
        rows, axes = np.indices(positions.shape).reshape(2, -1)
        return self._blocks(len(positions), rows, axes, positions.ravel(), np.ones(len(rows)), dense=True)

    def changes(self, positions: Floats, origin: Floats) -> list[Any]:
        """The blocks of `positions` less those of `origin`. They are sparse if few values differ."""
        rows, axes = np.nonzero((positions != origin) & ~(np.isnan(positions) & np.isnan(origin)))
        if len(rows) > SPARSE_SHARE * positions.size:
            return [new - old for new, old in zip(self.of(positions), self.of(origin[None]), strict=True)]
        values, signs = (
            np.concatenate([positions[rows, axes], origin[axes]]),
            np.repeat([1.0, -1.0], len(rows)),
        )
        return self._blocks(len(positions), np.tile(rows, 2), np.tile(axes, 2), values, signs, dense=False)

    def _blocks(
        self, count: int, rows: Integers, axes: Integers, values: Floats, signs: Floats, *, dense: bool
    ) -> list[Any]:
        active, unordered = ~np.isnan(values), self._unordered[axes]
        choice, number, off = active & unordered, active & ~unordered, ~active & ~unordered
        level = (values[choice] * self._levels[axes[choice]]).astype(np.int64)
        blocks: list[Any] = []
        warped = values[number] + self._warp * (
            np.arcsin(values[number].clip(0, 1) ** 0.5) * 2 / np.pi - values[number]
        )
        numerics = STRETCH * (warped[:, None] - 0.5), _cosines(warped)
        for starts, width, numeric in zip(self._starts, self._widths, numerics, strict=False):
            size, first = numeric.shape[1], starts[axes]
            columns = (
                first[choice] + level,
                (first[number, None] + np.arange(size)).ravel(),
                first[off] + size,
            )
            places = (
                np.concatenate([rows[choice], rows[number].repeat(size), rows[off]]),
                np.concatenate(columns),
            )
            parts = CHOICE * signs[choice], (numeric * signs[number, None]).ravel(), INACTIVE * signs[off]
            block = sparse.coo_array((np.concatenate(parts), places), shape=(count, width))
            blocks.append(block.toarray() if dense else block.tocsr())
        distance = np.nan_to_num(np.abs(values - self._default[axes]))
        trends = np.where(number, 8 * (values - 0.5) ** 2, 0), np.where(unordered, distance > 0, 2 * distance)
        sums = np.column_stack([np.bincount(rows, signs * trend, count) for trend in trends])
        return [*blocks, sums / max(len(self._default), 1) ** 0.5]


def _cosines(values: Floats) -> Floats:
    """By Chebyshev's recurrence, which is faster than taking each cosine."""
    terms = [np.ones(len(values)), np.cos(np.pi * (values + MARGIN) / (1 + 2 * MARGIN))]
    while len(terms) <= COSINES:
        terms.append(2 * terms[1] * terms[-1] - terms[-2])
    return np.column_stack(terms[1:]) * _AMPLITUDES
