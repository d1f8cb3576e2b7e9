"""The exact area that a set of line segments dominates in two objectives.

The dominated region is bounded below by a falling, piecewise linear outline. Each segment alone
has an outline of three pieces; merging outlines in pairs gives that of the union in O(m log m).

Each process compiles the two small kernels anew: a cache on a shared disk could fail or hold the wrong code.
"""

import numpy as np
from numba import njit


def envelope(segments: np.ndarray, limit: float) -> np.ndarray:
    """The outline, as (m, 2, 2) segments, of what `segments` dominate below (limit, limit)."""
    flipped = segments[:, 0, 0] > segments[:, 1, 0]
    (x0, y0), (x1, y1) = np.where(flipped[:, None, None], segments[:, ::-1], segments).transpose(1, 2, 0)
    width = x1 - x0
    y1 = np.minimum(y0, y1)  # a rising segment is dominated by its left end
    slope = np.divide(y1 - y0, width, out=np.zeros(len(x0)), where=width > 0)
    count = len(x0)
    # Line 0 is the ceiling, line 1 + i carries segment i, and line 1 + count + i runs level from its end.
    lines = (np.r_[0.0, x0, x1], np.r_[limit, y0, y1], np.r_[0.0, slope, np.zeros(count)])
    starts = np.column_stack([np.full(count, x0.min()), x0, x1]).ravel()
    owners = np.column_stack(
        [np.zeros(count, int), 1 + np.arange(count), 1 + count + np.arange(count)]
    ).ravel()
    # The ceiling is an outline of its own, which also clips a single segment.
    starts, owners, offsets = (
        np.r_[x0.min(), starts],
        np.r_[0, owners],
        np.r_[0, 1 + 3 * np.arange(count + 1)],
    )
    while len(offsets) > 2:
        starts, owners, offsets = _merge_pairs(starts, owners, offsets, lines, limit)
    xs = np.column_stack([starts, np.append(starts, limit)[1:]])
    anchor_x, anchor_y, slopes = (column[owners, None] for column in lines)
    return np.stack([xs, anchor_y + slopes * (xs - anchor_x)], axis=2)


def dominated_area(outline: np.ndarray, limit: float) -> float:
    """The area between an outline from `envelope` and (limit, limit)."""
    widths = outline[:, 1, 0] - outline[:, 0, 0]
    return float((widths * (limit - outline[:, :, 1].mean(axis=1))).sum())


Lines = tuple[np.ndarray, np.ndarray, np.ndarray]


@njit
def _height(lines: Lines, line: int, x: float) -> float:
    anchor_x, anchor_y, slope = lines
    return anchor_y[line] + slope[line] * (x - anchor_x[line])


@njit
def _merge_pairs(
    starts: np.ndarray, owners: np.ndarray, offsets: np.ndarray, lines: Lines, limit: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Replace each two neighbouring outlines by the lower of the two at every x.

    Outline k is the pieces offsets[k] to offsets[k + 1]; a piece follows its owner line from its
    start to the next piece's. All outlines start at the same x. An odd one out merges with itself.
    """
    outlines = len(offsets) - 1
    new_starts = np.empty(2 * len(starts))
    new_owners = np.empty(2 * len(starts), np.int64)
    new_offsets = np.zeros((outlines + 1) // 2 + 1, np.int64)
    size = 0
    for pair in range(len(new_offsets) - 1):
        left, right = 2 * pair, min(2 * pair + 1, outlines - 1)
        i, j = offsets[left], offsets[right]
        x, current = starts[i] if i < len(starts) else limit, -1
        while x < limit:
            next_i = starts[i + 1] if i + 1 < offsets[left + 1] else limit
            next_j = starts[j + 1] if j + 1 < offsets[right + 1] else limit
            stop = min(next_i, next_j, limit)
            if stop > x:
                lower, upper = owners[i], owners[j]
                gap = _height(lines, upper, x) - _height(lines, lower, x)
                last_gap = _height(lines, upper, stop) - _height(lines, lower, stop)
                if gap < 0 or (gap == 0 and last_gap < 0):
                    lower, upper, gap, last_gap = upper, lower, -gap, -last_gap
                if lower != current:
                    new_starts[size], new_owners[size], current = x, lower, lower
                    size += 1
                if last_gap < 0:
                    crossing = min(x + (stop - x) * gap / (gap - last_gap), stop)
                    new_starts[size], new_owners[size], current = crossing, upper, upper
                    size += 1
            i += next_i == stop
            j += next_j == stop
            x = stop
        new_offsets[pair + 1] = size
    return new_starts[:size], new_owners[:size], new_offsets
