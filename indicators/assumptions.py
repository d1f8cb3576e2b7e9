"""Signs that a rank test would measure something else than which solver wins more often.

The signed-rank test takes the differences to be symmetric, and the Mann-Whitney test takes the two solvers'
runs to be equally spread. Where the runs give no cause for doubt, both tests stay exactly as they are.
"""

from collections.abc import Sequence

import numpy as np

FEWEST_BLOCKS = 20
"""With fewer, the signed ranks cannot reach a usual level unless a clear majority of the signs agree."""
LOPSIDED = 1.5
"""Normal differences pass this limit about once in a hundred samples."""
FEWEST_PAIRS = 64
"""Fewer comparisons of single runs than 8 against 8 say too little of their spread."""
TOLERATED = 1.1
"""So much more variance than assumed raises a level of 0.01 to 0.014."""


def doubled_ranks(values: np.ndarray) -> np.ndarray:
    """Twice the ranks, with equal values sharing the mean of theirs."""
    ordered = np.sort(values)
    return _placed(values, ordered) + 1


def is_lopsided(ordered: np.ndarray) -> bool:
    """Whether sorted differences reach further on one side of their median, by their signed ranks."""
    if len(ordered) < FEWEST_BLOCKS:
        return False
    centred = ordered - (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
    ranks = doubled_ranks(np.abs(centred)).astype(float)
    return bool(abs(np.sign(centred) @ ranks) > LOPSIDED * np.sqrt(ranks @ ranks))


def excess_variance(strata: Sequence[tuple[np.ndarray, np.ndarray]], weights: Sequence[int]) -> float:
    """By what factor unequal spread raises the variance of a weighted sum of Mann-Whitney statistics.

    The true variance is estimated without bias from where each run lies among the other solver's, as in
    Brunner and Munzel's test. It shrinks as one solver wins more often, which is undone here.
    """
    usable = [(a, b, w) for (a, b), w in zip(strata, weights, strict=True) if min(len(a), len(b)) > 1]
    if sum(len(first) * len(second) for first, second, _ in usable) < FEWEST_PAIRS:
        return 1.0
    found = assumed = wins = total = 0.0
    for first, second, weight in usable:
        pairs, ordered = len(first) * len(second), np.sort(second)
        placements = _placed(first, ordered) / 2, _placed(second, np.sort(first)) / 2
        share = placements[0].sum() / pairs
        draws = (ordered.searchsorted(first, "right") - ordered.searchsorted(first)).sum() / pairs
        squares = sum(len(own) * own.var() for own in placements) - pairs * (share * (1 - share) - draws / 4)
        found += weight**2 * squares * pairs / ((len(first) - 1) * (len(second) - 1))
        ranks = doubled_ranks(np.concatenate([first, second])) / 2
        assumed += weight**2 * pairs * ranks.var() / (len(ranks) - 1)
        wins, total = wins + weight * pairs * share, total + weight * pairs
    assumed *= 4 * wins / total * (1 - wins / total)
    return found / assumed if found > TOLERATED * assumed > 0 else 1.0


def _placed(values: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """Twice the number of `ordered` values below each, with equal ones as half."""
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
