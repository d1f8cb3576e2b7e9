"""The rows that differ from one row on a single axis. Work on them grows in step with the number of axes."""

from typing import NamedTuple

import numpy as np

from tuner.history.runs import Flags, Floats, Integers
from tuner.surrogates.encoding import Encoding

OFFSETS = np.array([0.005, 0.02, 0.07, 0.17, 0.4, 2])
FEW_LEVELS = 12


class Profile(NamedTuple):
    """The `rows`, sorted by the `axes` on which they differ and then by their `values` there."""

    axes: Integers
    values: Floats
    rows: Floats


def counted(encoding: Encoding) -> Flags:
    """The axes on which a profile has every value."""
    return encoding.unordered | ((encoding.levels > 0) & (encoding.levels <= FEW_LEVELS))


def profile_of(encoding: Encoding, row: Floats, axes: Integers, rng: np.random.Generator) -> Profile:
    """Along each of `axes`, in steps that grow with the distance from `row`."""
    offsets, levels = OFFSETS * rng.uniform(0.7, 1.4), encoding.levels
    near = (row[:, None] + np.concatenate([-offsets[::-1], [0], offsets])).clip(0, 1)
    is_new, is_counted = np.diff(near, prepend=-1) > 0, counted(encoding)
    grids = [(np.arange(levels[a]) + 0.5) / levels[a] if is_counted[a] else near[a, is_new[a]] for a in axes]
    axes, values = axes.repeat(list(map(len, grids))), np.concatenate(grids)
    rows = np.tile(row, (len(axes), 1))
    rows[np.arange(len(axes)), axes] = values
    return Profile(axes, values, rows)
