"""The tests of all pairs of some solvers, for each way in which their runs can be arranged."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from indicators import ranktests
from indicators.fronts import LARGEST, FrontError
from indicators.layout import Layout
from indicators.over_instances import OverInstances
from indicators.over_tunings import OverTunings
from indicators.pairtests import Effect, PairTest
from indicators.wilcoxon import RankSum, SignedRank

Names = tuple[str, str]


@dataclass(frozen=True)
class Duels:
    """A test for each pair of solvers. It is judged with Holm's correction, and costs no interval unasked.

    Attributes:
        name: That of the tests.
        tests: Each pair once.
        mean_ranks: By solver, best first.
        overall: Gives the p-value of all solvers together, if there is a test for that.
        others: The p-values of further pairs that the correction allows for.
    """

    name: str
    tests: dict[Names, PairTest]
    mean_ranks: dict[str, float]
    significance: float
    overall: Callable[[], float] | None = None
    others: Sequence[float] = ()

    @cached_property
    def corrected(self) -> dict[Names, tuple[float, float]]:
        """For each pair in either order, its corrected p-value and the level at which it was decided."""
        raw = [*(test.p_value for test in self.tests.values()), *self.others]
        found = zip(ranktests.holm(raw).tolist(), ranktests.holm_levels(raw, self.significance), strict=True)
        once = dict(zip(self.tests, found, strict=False))
        return once | {(second, first): each for (first, second), each in once.items()}

    @property
    def too_few(self) -> bool:
        """Whether samples of this size could not have shown any difference, however large."""
        least = min(test.least_p for test in self.tests.values()) * (len(self.tests) + len(self.others))
        return min(least, *(p_value for p_value, _ in self.corrected.values())) >= self.significance

    @property
    def winner(self) -> str | None:
        """The solver that was shown to beat every other, if there is one."""
        solvers = self.mean_ranks
        return next(
            (a for a in solvers if all(a == b or self.verdict(a, b) == "better" for b in solvers)), None
        )

    def direction(self, solver: str, other: str) -> float:
        """Negative if `solver` has the lower values, however slightly."""
        test = self.tests.get((solver, other))
        return test.direction if test else -self.tests[other, solver].direction

    def raw_p_value(self, solver: str, other: str) -> float:
        """With no correction."""
        return (self.tests.get((solver, other)) or self.tests[other, solver]).p_value

    def verdict(self, solver: str, other: str) -> str:
        """One of "better", "worse" and "tie"."""
        if self.corrected[solver, other][0] >= self.significance:
            return "tie"
        return "better" if self.direction(solver, other) < 0 else "worse"

    def effect(self, solver: str, other: str, level: float | None = None) -> Effect:
        """By default at the level at which the pair was decided, so that interval and verdict agree."""
        level = level or self.corrected[solver, other][1]
        test = self.tests.get((solver, other))
        return test.effect(level) if test else self.tests[other, solver].effect(level).reversed()

    def among(self, solvers: Collection[str]) -> "Duels":
        """The same verdicts, on some of the solvers."""
        tests = {names: test for names, test in self.tests.items() if all(name in solvers for name in names)}
        others = [*self.others, *(test.p_value for names, test in self.tests.items() if names not in tests)]
        ranks = {solver: rank for solver, rank in self.mean_ranks.items() if solver in solvers}
        return replace(self, tests=tests, mean_ranks=ranks, others=others, overall=None)


def paired_duels(samples: Mapping[str, ArrayLike], significance: float) -> Duels:
    """As `compare_paired`."""
    table = _table(samples, significance)
    tests = [SignedRank(*columns) for columns in combinations(table.T, 2)]
    ranks = scipy.stats.rankdata(table, axis=1)
    duels = _duels(list(samples), "Wilcoxon signed-rank", tests, ranks.mean(axis=0), significance)
    return replace(duels, overall=lambda: ranktests.friedman(ranks)) if len(tests) > 1 else duels


def unpaired_duels(instances: Sequence[Mapping[str, ArrayLike]], significance: float) -> Duels:
    """As `compare_unpaired`."""
    names, strata = _strata(instances, significance)
    tests = [RankSum(pair) for pair in _pairs(strata)]
    name = "Mann-Whitney" + (", stratified by instance" if len(strata) > 1 else "")
    duels = _duels(names, name, tests, _mean_ranks(strata), significance)
    return replace(duels, overall=lambda: ranktests.kruskal_wallis(strata)) if len(tests) > 1 else duels


@dataclass(frozen=True)
class Lineage:
    """Which solvers have `repeated` tunings (None for all), and from whom some have `borrowed` theirs."""

    repeated: Collection[str] | None = None
    borrowed: Mapping[str, str] | None = None

    def is_repeated(self, pair: Names) -> bool:
        return self.repeated is None or any(name in self.repeated for name in pair)

    def is_shared(self, pair: Names) -> bool:
        return len({(self.borrowed or {}).get(name, name) for name in pair}) == 1


def tuning_duels(
    samples: Mapping[str, ArrayLike],
    instances: Sequence[object],
    tunings: Sequence[object],
    lineage: Lineage,
    significance: float,
) -> Duels:
    """As `compare_tunings`."""
    table, names = _table(samples, significance), list(samples)
    if not len(table) == len(instances) == len(tunings):
        raise FrontError(f"each of the {len(table)} blocks needs the label of an instance and of a tuning")
    layout = Layout.of(instances, tunings)
    tests: list[PairTest] = [
        OverTunings(a, b, layout, lineage.is_shared(pair)) if lineage.is_repeated(pair) else SignedRank(a, b)
        for pair, (a, b) in zip(combinations(names, 2), combinations(table.T, 2), strict=True)
    ]
    ranks = scipy.stats.rankdata(table, axis=1).mean(axis=0)
    return _duels(names, f"Welch's t test over {layout.shape[1]} tunings", tests, ranks, significance)


def instance_duels(
    instances: Sequence[Mapping[str, ArrayLike]],
    tunings: Sequence[Sequence[object]] | None,
    lineage: Lineage,
    significance: float,
) -> Duels:
    """As `compare_instances`."""
    names, strata = _strata(instances, significance)
    counts, tests = [len(own) for own in tunings or ()], []
    for pair, values in zip(combinations(names, 2), _pairs(strata), strict=True):
        over_tunings = None
        if tunings and lineage.is_repeated(pair):
            sides = list(zip(*values, strict=True))
            if any([*map(len, side)] != counts for side in sides):
                raise FrontError("each value needs the label of its tuning")
            labels = [label for own in tunings for label in own]
            layout = Layout.of(np.repeat(range(len(counts)), counts).tolist(), labels)
            if layout.shape[1] > 1:
                first, second = map(np.concatenate, sides)
                over_tunings = OverTunings(first, second, layout, lineage.is_shared(pair), sampled=True)
        tests.append(OverInstances(values, over_tunings))
    return _duels(names, "Wilcoxon signed-rank over instances", tests, _mean_ranks(strata), significance)


def _duels(
    names: list[str], name: str, tests: Sequence[PairTest], mean_ranks: np.ndarray, significance: float
) -> Duels:
    ranking = {names[index]: float(mean_ranks[index]) for index in np.argsort(mean_ranks, kind="stable")}
    name += ", with Holm's correction" if len(tests) > 1 else ""
    return Duels(name, dict(zip(combinations(names, 2), tests, strict=True)), ranking, significance)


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
    return [np.where(np.isinf(column), column, column.clip(-LARGEST, LARGEST)) for column in columns]


def _pairs(strata: ranktests.Strata) -> list[list[tuple[np.ndarray, np.ndarray]]]:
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
