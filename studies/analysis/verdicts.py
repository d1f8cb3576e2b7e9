"""The analysis of a whole study: its scored runs, their contests, the verdicts and the answer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from indicators import Comparison
from studies.analysis.answer import SizeAnswer, find_answer
from studies.analysis.contests import Contest
from studies.analysis.records import ReportData, Verdict
from studies.analysis.scores import (
    ScoredRun,
    indicators_of,
    primary_of,
    score_runs,
    timed_of,
)
from studies.analysis.sizes import SizeResults
from studies.analysis.support import Support
from studies.model.grouping import group_by


@dataclass(frozen=True)
class Analysis:
    """The scored runs of a report, and their contests by size."""

    data: ReportData
    runs: list[ScoredRun]
    sizes: list[SizeResults]
    indicators: list[str]

    @property
    def primary(self) -> str:
        """The indicator that decides."""
        return primary_of(self.data)

    @property
    def by_priority(self) -> list[str]:
        """The indicators, from the deciding one on."""
        return sorted(self.indicators, key=lambda indicator: indicator != self.primary)

    @cached_property
    def answer(self) -> list[SizeAnswer]:
        """Who leads at each size."""
        return find_answer(self.sizes, self.data, self.primary)

    @cached_property
    def support(self) -> Support:
        """What else the runs say of that."""
        return Support(self.answer, self.by_priority, timed_of(self.data))

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """A verdict for each size, indicator and ordered pair of solvers."""
        verdicts = []
        for results in self.sizes:
            for row in self.pair_rows(results.overall):
                similar = results.overall.generalise(row[0])
                cells: tuple = (*row, similar.verdict(*row[1:3]) if similar else "too few")
                verdicts.append(Verdict(results.size, *cells))
        return verdicts

    def pair_rows(self, contest: Contest) -> Iterator[tuple]:
        """The fields of a `Verdict` from `indicator` to `covers`, for each ordered pair."""
        for indicator, comparison in self.comparisons(contest).items():
            for solver, other in permutations(contest.matched, 2):
                pair = comparison.pairs[solver, other]
                sizes = pair.effect.median, pair.effect.low, pair.effect.high, pair.effect.wins
                test = pair.verdict, pair.p_value, *sizes, pair.confirmed
                yield indicator, solver, other, *test, contest.covers(solver, other)

    def comparisons(self, contest: Contest) -> dict[str, Comparison]:
        """The tests of a contest on its final fronts, by indicator."""
        return {name: comparison for name in self.indicators if (comparison := contest.compare(name))}


def analyse(data: ReportData) -> Analysis:
    """Score the runs and set up their contests."""
    runs = score_runs(data)
    by_size = group_by(runs, lambda run: run.record.size)
    sizes = [SizeResults(size, own, data) for size, own in by_size.items()]
    return Analysis(data, runs, sizes, indicators_of(data))
