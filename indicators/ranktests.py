"""Rank tests, all two-sided and corrected for ties. Samples that are all tied give p = 1.

Paired samples are a table of blocks by solvers. Unpaired samples are a list of strata (instances),
each with one array per solver; values are only ever ranked within their block or stratum.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy

Strata = Sequence[Sequence[np.ndarray]]


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's step-down correction for testing all of `p_values` at once."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def friedman(ranks: np.ndarray) -> float:
    """The p-value of Friedman's test, from the ranks within each block."""
    centred = ranks - ranks.mean()
    total = (centred**2).sum()
    if total == 0:
        return 1.0
    freedom = ranks.shape[1] - 1
    return float(scipy.special.chdtrc(freedom, freedom * (centred.sum(axis=0) ** 2).sum() / total))


def conover(ranks: np.ndarray) -> np.ndarray:
    """The uncorrected p-values of Conover's test after Friedman's, as a matrix of solver by solver.

    When all blocks rank the solvers alike, the test's variance is zero and its formula claims
    certainty. Solvers of different rank then get the exact chance of such agreement instead.
    """
    blocks, solvers = ranks.shape
    sums = ranks.sum(axis=0)
    gaps = np.abs(sums[:, None] - sums)
    if (ranks == ranks[0]).all():
        ties = np.unique(ranks[0], return_counts=True)[1]
        log_orders = math.lgamma(solvers + 1) - sum(math.lgamma(count + 1) for count in ties)
        return np.where(gaps > 0, math.exp(-(blocks - 1) * log_orders), 1.0)
    freedom = (blocks - 1) * (solvers - 1)
    variance = 2 * blocks * ((ranks - sums / blocks) ** 2).sum() / freedom
    return 2 * scipy.special.stdtr(freedom, -gaps / math.sqrt(variance))


def wilcoxon(differences: np.ndarray) -> tuple[float, float]:
    """Wilcoxon's signed-rank test: the p-value, and the signed rank sum, which gives the direction.

    Zeros are dropped. The p-value is exact where scipy's is, without its seconds of resampling.
    """
    moved = differences[differences != 0]
    if not len(moved):
        return 1.0, 0.0
    ranks = scipy.stats.rankdata(np.abs(moved))
    signed = float(np.sign(moved) @ ranks)
    untied = len(np.unique(ranks)) == len(differences)
    if len(differences) > (50 if untied else 13):
        return math.erfc(abs(signed) / math.sqrt(2 * (ranks @ ranks))), signed
    chances = np.zeros(round(2 * ranks.sum()) + 1)  # of each sum of doubled ranks, under random signs
    chances[0] = 1
    for step in (2 * ranks).astype(int):
        chances[step:] = chances[step:] + chances[:-step]
        chances /= 2
    return min(1.0, 2 * float(chances[: round(ranks.sum() - abs(signed)) + 1].sum())), signed


def kruskal_wallis(strata: Strata) -> tuple[float, np.ndarray]:
    """The Kruskal-Wallis test: the p-value, and each solver's excess of rank over its expectation.

    Several strata are summed with van Elteren's weights, 1 / (runs in the stratum + 1).
    """
    solvers = len(strata[0])
    excess, covariance = np.zeros(solvers), np.zeros((solvers, solvers))
    for samples in strata:
        counts = np.array([len(sample) for sample in samples])
        total = counts.sum()
        centred = scipy.stats.rankdata(np.concatenate(samples)) - (total + 1) / 2
        excess += np.add.reduceat(centred, np.cumsum(counts) - counts) / (total + 1)
        spread = (centred @ centred) / (total - 1) / (total + 1) ** 2
        covariance += spread * (np.diag(counts) - np.outer(counts, counts) / total)
    if not covariance.any():
        return 1.0, excess
    statistic = excess[1:] @ np.linalg.solve(covariance[1:, 1:], excess[1:])
    return float(scipy.special.chdtrc(solvers - 1, max(statistic, 0.0))), excess


def mann_whitney(strata: Strata) -> tuple[float, float]:
    """The Mann-Whitney test of two solvers: the p-value, and the first one's excess of rank.

    With several strata this is van Elteren's test. Ties can push the normal approximation below
    the chance of the most extreme split, which no exact p-value is, so that chance is the floor.
    """
    p_value, excess = kruskal_wallis(strata)
    if len(strata) == 1 and p_value < 1:
        p_value = float(scipy.stats.mannwhitneyu(*strata[0]).pvalue)
    splits = [math.comb(len(first) + len(second), len(first)) for first, second in strata]
    sides = 2 if all(len(first) == len(second) for first, second in strata) else 1
    return min(1.0, max(p_value, sides / math.prod(splits))), float(excess[0])
