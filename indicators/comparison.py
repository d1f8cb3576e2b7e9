"""From indicator values to verdicts. Lower values are better, and an infinite one is a failed run."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import scipy
from numpy.typing import ArrayLike

from indicators import ranktests
from indicators.fronts import FrontError
from indicators.grouped import OverInstances, OverTunings
from indicators.layout import Layout
from indicators.pairtests import Effect, PairTest
from indicators.wilcoxon import RankSum, SignedRank, paired_differences, share_of_wins

_OPPOSITE = {"better": "worse", "worse": "better", "tie": "tie"}


@dataclass(frozen=True)
class Pair:
    """One solver against another. The `verdict` is "better", "worse", or "tie" for no clear difference.

    The verdict comes from a test of these two alone, and `p_value` has Holm's correction for the number
    of pairs. It is a tie exactly when `p_value` is not below the significance level, and exactly when the
    interval of `effect` includes 0. `confirmed` is therefore always true.
    """

    verdict: str
    p_value: float
    effect: Effect
    confirmed: bool = True

    def reversed(self) -> "Pair":
        """The same pair, seen from the other solver."""
        return Pair(_OPPOSITE[self.verdict], self.p_value, self.effect.reversed())


@dataclass(frozen=True)
class Comparison:
    """The tests on some solvers.

    Attributes:
        test: The name of the test that each pair got.
        p_value: That of all solvers together. No verdict depends on it.
        mean_ranks: By solver, best first.
        pairs: Every ordered pair.
        too_few: Whether samples of this size could not have shown any difference, however large.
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

    Each pair gets Wilcoxon's signed-rank test. The overall p-value of three or more is Friedman's.

    Args:
        samples: Each solver's values, by its name.
        significance: The level of the tests.
    """
    table = _table(samples, significance)
    tests = [SignedRank(*columns) for columns in combinations(table.T, 2)]
    ranks = scipy.stats.rankdata(table, axis=1)
    overall = ranktests.friedman(ranks) if len(tests) > 1 else None
    return _judged(list(samples), "Wilcoxon signed-rank", tests, ranks.mean(axis=0), significance, overall)


def compare_unpaired(*instances: Mapping[str, ArrayLike], significance: float = 0.01) -> Comparison:
    """Compare independent runs, given as one mapping of solver to values for each instance.

    Each pair gets the Mann-Whitney test. The overall p-value of three or more is Kruskal and Wallis's. Runs
    are only ranked against runs on the same instance, so that a hard one cannot pass for a poor solver.

    Args:
        instances: For each instance, a mapping of solver to values.
        significance: The level of the tests.
    """
    names, strata = _strata(instances, significance)
    tests = [RankSum(duel) for duel in _duels(strata)]
    overall = ranktests.kruskal_wallis(strata) if len(tests) > 1 else None
    name = "Mann-Whitney" + (", stratified by instance" if len(strata) > 1 else "")
    return _judged(names, name, tests, _mean_ranks(strata), significance, overall)


def compare_tunings(
    samples: Mapping[str, ArrayLike],
    instances: Sequence[object],
    tunings: Sequence[object],
    *,
    repeated: Collection[str] | None = None,
    significance: float = 0.01,
) -> Comparison:
    """Compare solvers that were tuned several times, so that the luck of a tuning counts as chance.

    Args:
        samples: Each solver's values, paired by block as for `compare_paired`.
        instances: For each block, a label of its instance.
        tunings: For each block, a label of the tuning whose results its runs used.
        repeated: The solvers whose parameters differ between tunings; by default all. A pair that has
            neither gets the test of `compare_paired`.
        significance: The level of the tests.
    """
    table, names = _table(samples, significance), list(samples)
    if not len(table) == len(instances) == len(tunings):
        raise FrontError(f"each of the {len(table)} blocks needs the label of an instance and of a tuning")
    layout, tests = Layout.of(instances, tunings), list[PairTest]()
    for pair, (first, second) in zip(combinations(names, 2), combinations(table.T, 2), strict=True):
        if _is_repeated(pair, repeated):
            tests.append(OverTunings(first, second, layout, share_of_wins(paired_differences(first, second))))
        else:
            tests.append(SignedRank(first, second))
    ranks = scipy.stats.rankdata(table, axis=1).mean(axis=0)
    return _judged(names, f"Paired t test over {layout.shape[1]} tunings", tests, ranks, significance)


def compare_instances(
    *instances: Mapping[str, ArrayLike],
    tunings: Sequence[Sequence[object]] | None = None,
    repeated: Collection[str] | None = None,
    significance: float = 0.01,
) -> Comparison:
    """Compare solvers with the instances as the sample, for a verdict on instances like them.

    Args:
        instances: For each instance, a mapping of solver to values.
        tunings: If the solvers were tuned several times: for each instance, the tuning of each value.
        repeated: As for `compare_tunings`.
        significance: The level of the tests.
    """
    names, strata = _strata(instances, significance)
    labels = [label for own in tunings or () for label in own]
    tests = []
    for pair, duel in zip(combinations(names, 2), _duels(strata), strict=True):
        sides = list(zip(*duel, strict=True))
        grouped = labels if tunings and _is_repeated(pair, repeated) else None
        if grouped and any([*map(len, side)] != [*map(len, tunings or ())] for side in sides):
            raise FrontError("each value needs the label of its tuning")
        first, second = (
            Layout.of(np.repeat(range(len(duel)), [*map(len, side)]).tolist(), grouped) for side in sides
        )
        wins = float(np.mean([(np.mean(a[:, None] < b) + np.mean(a[:, None] <= b)) / 2 for a, b in duel]))
        tests.append(
            OverInstances((np.concatenate(sides[0]), np.concatenate(sides[1])), (first, second), wins)
        )
    return _judged(names, "Wilcoxon signed-rank over instances", tests, _mean_ranks(strata), significance)


def compare_steps(values: np.ndarray, *, significance: float = 0.01) -> list[Pair]:
    """Each row of `values` against the row before it, paired by column, with Holm's correction."""
    return _pairs([SignedRank(after, before) for before, after in pairwise(values)], significance)


def _pairs(tests: Sequence[PairTest], significance: float) -> list[Pair]:
    """Each interval has the level at which Holm's method decided its pair, so the two always agree."""
    raw = [test.p_value for test in tests]
    pairs = []
    for test, p_value, level in zip(
        tests, ranktests.holm(raw), ranktests.holm_levels(raw, significance), strict=True
    ):
        verdict = "tie" if p_value >= significance else "better" if test.direction < 0 else "worse"
        pairs.append(Pair(verdict, float(p_value), test.effect(level)))
    return pairs


def _judged(
    names: list[str],
    name: str,
    tests: Sequence[PairTest],
    mean_ranks: np.ndarray,
    significance: float,
    overall: float | None = None,
) -> Comparison:
    pairs = {}
    for (first, second), pair in zip(combinations(names, 2), _pairs(tests, significance), strict=True):
        pairs[first, second], pairs[second, first] = pair, pair.reversed()
    least = min(pair.p_value for pair in pairs.values())
    ranking = {names[index]: float(mean_ranks[index]) for index in np.argsort(mean_ranks, kind="stable")}
    too_few = least >= significance and len(tests) * min(test.least_p for test in tests) >= significance
    name += ", with Holm's correction" if len(tests) > 1 else ""
    return Comparison(name, least if overall is None else overall, ranking, pairs, bool(too_few))


def _is_repeated(pair: tuple[str, str], repeated: Collection[str] | None) -> bool:
    return repeated is None or any(name in repeated for name in pair)


def _table(samples: Mapping[str, ArrayLike], significance: float) -> np.ndarray:
    columns = _checked(samples, list(samples), significance)
    if len({len(column) for column in columns}) > 1:
        counts = ", ".join(f"{name} has {len(column)}" for name, column in zip(samples, columns, strict=True))
        raise FrontError(f"paired samples need the same number of values: {counts}")
    return np.column_stack(columns)


def _strata(
    instances: Sequence[Mapping[str, ArrayLike]], significance: float
) -> tuple[list[str], ranktests.Strata]:
    names = list(instances[0]) if instances else []
    return names, [_checked(samples, names, significance) for samples in instances or [{}]]


def _checked(samples: Mapping[str, ArrayLike], names: list[str], significance: float) -> list[np.ndarray]:
    if not 0 < significance < 1:
        raise FrontError(f"the significance level must lie between 0 and 1, not {significance}")
    if len(names) < 2:
        raise FrontError(f"a comparison needs at least two solvers, not {len(names)}")
    if set(samples) != set(names):
        raise FrontError(f"every instance needs the same solvers: {list(samples)} against {names}")
    columns = [np.asarray(samples[name], dtype=float) for name in names]
    for name, column in zip(names, columns, strict=True):
        if column.ndim != 1 or not len(column) or not (column > -np.inf).all():
            raise FrontError(
                f"the values of {name} must be a non-empty list of numbers, with inf for a failed run"
            )
    return columns


def _duels(strata: ranktests.Strata) -> list[list[tuple[np.ndarray, np.ndarray]]]:
    indices = combinations(range(len(strata[0])), 2)
    return [[(samples[i], samples[j]) for samples in strata] for i, j in indices]


def _mean_ranks(strata: ranktests.Strata) -> np.ndarray:
    """Each solver's mean rank among all runs of an instance, mapped to the range of paired ranks."""
    rows = []
    for samples in strata:
        counts = np.array([len(sample) for sample in samples])
        ranks = scipy.stats.rankdata(np.concatenate(samples))
        means = np.add.reduceat(ranks, np.cumsum(counts) - counts) / counts
        rows.append((means - 0.5) / counts.sum() * len(samples) + 0.5)
    return np.mean(rows, axis=0)
