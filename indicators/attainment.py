"""The empirical attainment function: which share of runs reaches each point of the objective space."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike

from indicators.fronts import FrontError, as_front, nondominated


def attainment_surface(fronts: Sequence[ArrayLike], runs: int) -> np.ndarray:
    """The minimal points that at least `runs` of the `fronts` weakly dominate, in rising order.

    `runs=1` gives the best surface, and `runs=len(fronts)` the worst. For two or three objectives.
    """
    if not 1 <= runs <= len(fronts):
        raise FrontError(f"runs must lie between 1 and the {len(fronts)} fronts given, not {runs}")
    objectives = as_front(fronts[0]).shape[1]
    if objectives not in (2, 3):
        raise FrontError(f"attainment surfaces need two or three objectives, not {objectives}")
    checked = [nondominated(as_front(front, objectives)) for front in fronts]
    sets = np.repeat(np.arange(1, len(checked) + 1), [len(front) for front in checked])
    # moocore rounds a percentile up to a number of runs; aiming half a run low avoids its rounding errors.
    percentile = 100 * (runs - 0.5) / len(checked)
    return nondominated(moocore.eaf(np.concatenate(checked), sets, percentiles=[percentile])[:, :-1])


def attained_share(fronts: Sequence[ArrayLike], xs: ArrayLike, ys: ArrayLike) -> np.ndarray:
    """The share of two-objective `fronts` that weakly dominate each point of a grid.

    The grid has a column for each of `xs`, and a row for each of `ys`.
    """
    if not len(fronts):
        raise FrontError("the attainment function needs at least one front")
    columns, rows = np.asarray(xs, dtype=float), np.asarray(ys, dtype=float)[:, None]
    counts = np.zeros((len(rows), len(columns)), dtype=np.int32)
    for front in fronts:
        x, y = nondominated(as_front(front, 2)).T
        counts += rows >= np.append(np.inf, y)[np.searchsorted(x, columns, side="right")]
    return counts / len(fronts)
