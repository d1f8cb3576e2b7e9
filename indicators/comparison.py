"""From indicator values to verdicts. Lower values are better."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from indicators import ranktests
from indicators.effects import Effect, paired_effect, unpaired_effect
from indicators.fronts import FrontError

_OPPOSITE = {"better": "worse", "worse": "better", "tie": "tie"}


@dataclass(frozen=True)
class Pair:
    """One solver against another: "better", "worse", or "tie" when no difference was shown.

    The verdict is a tie exactly when `p_value` is not below the significance level. Conover's test
    ranks a pair among all solvers, so the others can sway it; `confirmed` is false for a difference
    that a Holm-corrected test of the two alone does not find.
    """

    verdict: str
    p_value: float
    effect: Effect
    confirmed: bool

    def reversed(self) -> "Pair":
        """The same pair, seen from the other solver."""
        return Pair(_OPPOSITE[self.verdict], self.p_value, self.effect.reversed(), self.confirmed)


@dataclass(frozen=True)
class Comparison:
    """The test of all solvers together, their mean ranks (best first), and every ordered pair.

    `too_few` says that samples of this size could not have shown any difference, however large.
    """

    test: str
    p_value: float
    mean_ranks: dict[str, float]
    pairs: dict[tuple[str, str], Pair]
    too_few: bool

    @property
    def leaders(self) -> list[str]:
        """The solvers that no other was shown to beat, best mean rank first."""
        beaten = {solver for (solver, _), pair in self.pairs.items() if pair.verdict == "worse"}
        return [solver for solver in self.mean_ranks if solver not in beaten]

    @property
    def winner(self) -> str | None:
        """The solver that was shown to beat every other, if there is one."""
        failed = {solver for (solver, _), pair in self.pairs.items() if pair.verdict != "better"}
        return next((solver for solver in self.mean_ranks if solver not in failed), None)


def compare_paired(samples: Mapping[str, ArrayLike], *, significance: float = 0.01) -> Comparison:
    """Compare solvers whose i-th values all come from the same block, such as one instance and seed.

    Friedman's test and then Conover's, Holm-corrected; for two solvers Wilcoxon's signed-rank test.
    """
    columns = _checked(samples, list(samples), significance)
    if len({len(column) for column in columns}) > 1:
        counts = ", ".join(f"{name} has {len(column)}" for name, column in zip(samples, columns, strict=True))
        raise FrontError(f"paired samples need the same number of values: {counts}")
    table = np.column_stack(columns)
    ranks = scipy.stats.rankdata(table, axis=1)
    mean_ranks = ranks.mean(axis=0)
    indices = list(combinations(range(len(columns)), 2))
    differences = [_difference(table[:, i], table[:, j]) for i, j in indices]
    direct = [ranktests.wilcoxon(difference) for difference in differences]
    if len(columns) == 2:
        test, overall, tests = "Wilcoxon signed-rank", direct[0][0], direct
    else:
        post_hoc = ranktests.conover(ranks)
        test, overall = "Friedman, then Conover with Holm's correction", ranktests.friedman(ranks)
        tests = [(post_hoc[i, j], mean_ranks[i] - mean_ranks[j]) for i, j in indices]
    effects = [paired_effect(difference, significance) for difference in differences]
    pairs = _pairs(overall, tests, direct, effects, significance)
    hopeless = _least_paired_p(*table.shape) >= significance
    return _comparison(list(samples), test, overall, mean_ranks, pairs, hopeless)


def compare_unpaired(*instances: Mapping[str, ArrayLike], significance: float = 0.01) -> Comparison:
    """Compare independent runs, given as one mapping of solver to values for each instance.

    Kruskal-Wallis and then Mann-Whitney, Holm-corrected. Runs are only ranked against runs on the
    same instance (van Elteren's method), so that a hard instance cannot pass for a poor solver.
    """
    names = list(instances[0]) if instances else []
    strata = [_checked(samples, names, significance) for samples in instances or [{}]]
    duels = _duels(strata)
    tests = [ranktests.mann_whitney(duel) for duel in duels]
    if len(names) == 2:
        test, overall = "Mann-Whitney", tests[0][0]
    else:
        test = "Kruskal-Wallis, then Mann-Whitney with Holm's correction"
        overall = ranktests.kruskal_wallis(strata)[0]
    test += ", stratified by instance" if len(strata) > 1 else ""
    pairs = _pairs(
        overall, tests, tests, [unpaired_effect(duel, significance) for duel in duels], significance
    )
    counts = tuple(tuple(len(sample) for sample in samples) for samples in strata)
    mean_ranks = np.mean([_pooled_ranks(samples) for samples in strata], axis=0)
    return _comparison(names, test, overall, mean_ranks, pairs, _least_unpaired_p(counts) >= significance)


def _checked(samples: Mapping[str, ArrayLike], names: list[str], significance: float) -> list[np.ndarray]:
    if not 0 < significance < 1:
        raise FrontError(f"the significance level must lie between 0 and 1, not {significance}")
    if len(names) < 2:
        raise FrontError(f"a comparison needs at least two solvers, not {len(names)}")
    if set(samples) != set(names):
        raise FrontError(f"every instance needs the same solvers: {list(samples)} against {names}")
    columns = [np.asarray(samples[name], dtype=float) for name in names]
    for name, column in zip(names, columns, strict=True):
        if column.ndim != 1 or not len(column) or not np.isfinite(column).all():
            raise FrontError(f"the values of {name} must be a non-empty list of finite numbers")
    return columns


def _difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first − second, with magnitudes that only the subtraction's rounding parts made equal again."""
    difference = first - second
    noise = 4 * np.finfo(float).eps * np.maximum(np.abs(first), np.abs(second))
    order = np.argsort(np.abs(difference))
    sizes = np.abs(difference)[order]
    is_new = np.diff(sizes, prepend=0.0) > noise[order]
    difference[order] = np.sign(difference[order]) * np.maximum.accumulate(np.where(is_new, sizes, 0.0))
    return difference


def _duels(strata: ranktests.Strata) -> list[ranktests.Strata]:
    indices = combinations(range(len(strata[0])), 2)
    return [[(samples[i], samples[j]) for samples in strata] for i, j in indices]


def _pooled_ranks(samples: Sequence[np.ndarray]) -> np.ndarray:
    """Each solver's mean rank among all runs, mapped to the range of paired ranks."""
    counts = np.array([len(sample) for sample in samples])
    ranks = scipy.stats.rankdata(np.concatenate(samples))
    means = np.add.reduceat(ranks, np.cumsum(counts) - counts) / counts
    return (means - 0.5) / counts.sum() * len(samples) + 0.5


def _pairs(
    overall: float,
    tests: Sequence[tuple[float, float]],
    direct: Sequence[tuple[float, float]],
    effects: Sequence[Effect],
    significance: float,
) -> list[Pair]:
    """Each test is a p-value and a rank statistic that is negative when the first solver is better."""
    p_values = ranktests.holm([p_value for p_value, _ in tests])
    if overall >= significance:
        p_values = np.maximum(p_values, overall)
    direct_p_values = ranktests.holm([p_value for p_value, _ in direct])
    pairs = []
    for index, effect in enumerate(effects):
        verdict = _verdict(p_values[index], tests[index][1], significance)
        alone = _verdict(direct_p_values[index], direct[index][1], significance)
        pairs.append(Pair(verdict, float(p_values[index]), effect, confirmed=verdict in ("tie", alone)))
    return pairs


def _verdict(p_value: float, direction: float, significance: float) -> str:
    if p_value >= significance:
        return "tie"
    return "better" if direction < 0 else "worse"


def _comparison(
    names: list[str], test: str, p_value: float, mean_ranks: np.ndarray, pairs: list[Pair], hopeless: bool
) -> Comparison:
    ordered = {}
    for (first, second), pair in zip(combinations(names, 2), pairs, strict=True):
        ordered[first, second], ordered[second, first] = pair, pair.reversed()
    ranking = {names[index]: float(mean_ranks[index]) for index in np.argsort(mean_ranks, kind="stable")}
    too_few = hopeless and all(pair.verdict == "tie" for pair in pairs)
    return Comparison(test, p_value, ranking, ordered, too_few)


def _least_paired_p(blocks: int, solvers: int) -> float:
    """The p-value when every block ranks the solvers alike."""
    if solvers == 2:
        return 2.0 ** (1 - blocks)
    return ranktests.friedman(np.tile(np.arange(1.0, solvers + 1), (blocks, 1)))


@lru_cache(maxsize=64)
def _least_unpaired_p(counts: tuple[tuple[int, ...], ...]) -> float:
    """The least corrected p-value when the solvers' values do not overlap at all."""
    strata = [np.split(np.arange(float(sum(row))), np.cumsum(row)[:-1]) for row in counts]
    least = float(ranktests.holm([ranktests.mann_whitney(duel)[0] for duel in _duels(strata)]).min())
    return least if len(counts[0]) == 2 else max(least, ranktests.kruskal_wallis(strata)[0])
