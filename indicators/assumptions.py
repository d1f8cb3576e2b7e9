"""Signs that a rank test would measure something else than which solver wins more often.

The signed-rank test takes the differences to be symmetric, and the Mann-Whitney test takes the two solvers'
runs to be equally spread. Where the runs give no cause for doubt, both tests stay exactly as they are.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

FEWEST_BLOCKS = 20
"""With fewer, the signed ranks cannot reach a usual level unless a clear majority of the signs agree."""
LOPSIDED = 1.5
"""Normal differences pass this limit about once in a hundred samples."""
NOTABLE, SIGNS_SHARE, LAG = 1.6, 0.75, 1.0
"""In standard deviations, signs lag notable ranks if they fall `LAG` short of this share of them.

On normal differences they reach 0.82 of them, give or take 0.5.
"""
FEWEST_PAIRS = 64
"""Fewer comparisons of single runs than 8 against 8 say too little of their spread."""
TOLERATED = 1.1
"""So much more variance than assumed raises a level of 0.01 to 0.014."""
FEW_RUNS, NOISIER, DREADFUL = 12, 2, 5
FEWEST_TO_WEIGH = 10
"""With fewer runs of the two on every instance, their spreads cannot be compared."""

Strata = Sequence[tuple[np.ndarray, np.ndarray]]


def doubled_ranks(values: np.ndarray) -> np.ndarray:
    """Twice the ranks, with equal values sharing the mean of theirs."""
    ordered = np.sort(values)
    return _placed(values, ordered) + 1


def is_lopsided(ordered: np.ndarray) -> bool:
    """Whether sorted differences reach further on one side of their median, or their signs lag the ranks."""
    if len(ordered) < FEWEST_BLOCKS:
        return False
    centred = ordered - (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
    by_ranks, by_signs = _signed_ranks(ordered), np.sign(ordered).sum() / math.sqrt(len(ordered))
    is_lagging = abs(by_ranks) > NOTABLE and by_signs * np.sign(by_ranks) < SIGNS_SHARE * abs(by_ranks) - LAG
    return bool(is_lagging or abs(_signed_ranks(centred)) > LOPSIDED)


def excess_variance(strata: Strata, weights: Sequence[int]) -> tuple[float, float]:
    """The variance of a weighted sum of Mann-Whitney statistics and its excess, if unequal spread raises it.

    The true variance is estimated without bias from where each run lies among the other solver's, as in
    Brunner and Munzel's test. It shrinks as one solver wins more often, which is undone here. Where a solver
    has a single run, the statistic's own distance from its middle is all there is to go by. The excess is
    a factor. Without one, the result is (0, 1).
    """
    if sum(len(first) * len(second) for first, second in strata) < FEWEST_PAIRS:
        return 0.0, 1.0
    found = of_singles = assumed = wins = total = 0.0
    for (first, second), weight in zip(strata, weights, strict=True):
        pairs, ordered = len(first) * len(second), np.sort(second)
        placements = _placed(first, ordered) / 2, _placed(second, np.sort(first)) / 2
        share, ranks = placements[0].sum() / pairs, doubled_ranks(np.concatenate([first, second])) / 2
        assumed += weight**2 * pairs * ranks.var() / (len(ranks) - 1)
        if min(len(first), len(second)) == 1:
            of_singles += (weight * pairs * (share - 0.5)) ** 2
            continue
        draws = (ordered.searchsorted(first, "right") - ordered.searchsorted(first)).sum() / pairs
        squares = sum(len(own) * own.var() for own in placements) - pairs * (share * (1 - share) - draws / 4)
        found += weight**2 * squares * pairs / ((len(first) - 1) * (len(second) - 1))
        wins, total = wins + weight * pairs * share, total + weight * pairs
    found = of_singles + (found * total**2 / (4 * wins * (total - wins)) if 0 < wins < total else 0)
    return (found, found / assumed) if found > TOLERATED * assumed > 0 else (0.0, 1.0)


def p_of_few_noisy_runs(strata: Strata) -> float:
    """Welch's p-value if one solver has few runs and they are much the more spread, and else 0.

    A few noisy runs often all fall on one side of steady ones, and ranks cannot tell that from a wide gap.
    """
    counts = np.array([[len(own) for own in stratum] for stratum in strata])
    if counts.min() < 2 or counts.sum(axis=0).min() > FEW_RUNS or counts.sum(axis=1).max() < FEWEST_TO_WEIGH:
        return 0.0
    gaps, variances = np.zeros(len(strata)), np.zeros(counts.shape)
    for place, stratum in enumerate(strata):
        if all(np.isfinite(own).any() for own in stratum):
            tame = [_without_failures(own) for own in stratum]
            unit = math.hypot(*(own.std() for own in tame)) or 1.0
            gaps[place] = (tame[0].mean() - tame[1].mean()) / unit
            variances[place] = [own.var(ddof=1) / unit**2 for own in tame]
    spreads = np.sqrt(variances.sum(axis=0))
    noisy = int(spreads.argmax())
    if counts[:, noisy].sum() > FEW_RUNS or spreads[noisy] <= NOISIER * spreads[1 - noisy]:
        return 0.0
    error = math.sqrt((variances / counts).sum())
    return float(2 * scipy.special.stdtr((counts[:, noisy] - 1).sum(), -abs(gaps.sum()) / error))


def _without_failures(values: np.ndarray) -> np.ndarray:
    """A failed or dreadful run counts as the worst of the others."""
    finite = np.sort(values[np.isfinite(values)])
    is_dreadful = len(finite) > 3 and finite[-1] - finite[-2] > DREADFUL * (finite[-2] - finite[0])
    return np.minimum(values, finite[-2 if is_dreadful else -1])


def _signed_ranks(values: np.ndarray) -> float:
    """The signed-rank statistic, in its standard deviations."""
    ranks = doubled_ranks(np.abs(values)).astype(float)
    return float(np.sign(values) @ ranks / math.sqrt(ranks @ ranks))


def _placed(values: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """Twice the number of `ordered` values below each, with equal ones as half."""
    return ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
