"""Choose the runs that can be compared fairly, and test them per size, per instance and per checkpoint."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from indicators import Comparison, compare_paired, compare_unpaired
from studies.report.data import ReportData, Size
from studies.report.scores import (
    CHECKPOINT_INDICATORS,
    FINAL,
    ScoredRun,
    group_by,
    indicators_of,
    score_runs,
)


class Contest:
    """Some runs, and the tests on those of them that are matched across the solvers.

    The unit of matching is the block (instance, run) when runs are paired, and else the instance.
    A unit that one solver did not complete is `dropped` for all. So that one broken solver does not
    void the comparison of the rest, a solver with under half the units of the best is `left_out`.
    """

    def __init__(self, runs: list[ScoredRun], data: ReportData, solvers: list[str] | None = None) -> None:
        self.runs = runs
        self._data = data
        self._comparisons: dict[tuple[str, float], Comparison | None] = {}
        by_solver = group_by((run for run in runs if not run.failed), lambda run: run.record.solver)
        completed = {
            solver: group_by(by_solver.get(solver, []), self._unit) for solver in solvers or data.solvers
        }
        most = max(map(len, completed.values()))
        self.left_out = [solver for solver, units in completed.items() if not units or 2 * len(units) < most]
        kept = {solver: units for solver, units in completed.items() if solver not in self.left_out}
        units = dict.fromkeys(map(self._unit, runs))
        self.units = [unit for unit in units if kept and all(unit in own for own in kept.values())]
        self.dropped = len(units) - len(self.units)
        self.matched = {
            solver: [run for unit in self.units for run in own[unit]]
            for solver, own in kept.items()
            if self.units
        }

    def values(self, solver: str, indicator: str, fraction: float = FINAL) -> np.ndarray:
        """One solver's indicator values in the matched runs."""
        return np.array([run.scores[indicator, fraction] for run in self.matched[solver]])

    def mean(self, solver: str, indicator: str, fraction: float = FINAL) -> float:
        """The mean in which every instance counts the same, however many runs it has."""
        return float(np.mean([np.mean(values) for values in self._by_instance(solver, indicator, fraction)]))

    def compare(self, indicator: str, fraction: float = FINAL) -> Comparison | None:
        """The tests on one indicator; None unless two solvers have matched runs."""
        if (indicator, fraction) not in self._comparisons:
            self._comparisons[indicator, fraction] = self._test(indicator, fraction)
        return self._comparisons[indicator, fraction]

    def fractions(self, solver: str) -> set[float]:
        """The fractions of the budget at which all matched runs of a solver have a front."""
        return set.intersection(*(run.fractions for run in self.matched[solver]))

    def _unit(self, run: ScoredRun) -> tuple[str, int]:
        return run.record.instance, run.record.run if self._data.paired else 0

    def _by_instance(self, solver: str, indicator: str, fraction: float) -> list[list[float]]:
        instances = group_by(self.matched[solver], lambda run: run.record.instance)
        return [[run.scores[indicator, fraction] for run in runs] for runs in instances.values()]

    def _test(self, indicator: str, fraction: float) -> Comparison | None:
        if len(self.matched) < 2:
            return None
        if self._data.paired:
            samples = {solver: self.values(solver, indicator, fraction) for solver in self.matched}
            return compare_paired(samples, significance=self._data.significance)
        columns = [self._by_instance(solver, indicator, fraction) for solver in self.matched]
        instances = [dict(zip(self.matched, row, strict=True)) for row in zip(*columns, strict=True)]
        return compare_unpaired(*instances, significance=self._data.significance)


class SizeResults:
    """The contests of one size: `overall`, one for each of its `instances`, and one across budgets."""

    def __init__(self, size: Size, runs: list[ScoredRun], data: ReportData) -> None:
        self.size = size
        self.overall = Contest(runs, data)
        by_instance = group_by(runs, lambda run: run.record.instance)
        self.instances = {name: Contest(own, data) for name, own in by_instance.items()}
        self._data = data

    @property
    def has_checkpoints(self) -> bool:
        """Whether some solver kept its fronts along the way."""
        return bool(self._timed_solvers)

    @cached_property
    def _timed_solvers(self) -> list[str]:
        return [solver for solver in self.overall.matched if len(self.overall.fractions(solver)) > 1]

    @cached_property
    def by_budget(self) -> dict[str, dict[float, Comparison]]:
        """For each indicator and checkpoint, the comparison of the solvers that keep checkpoints."""
        solvers = self._timed_solvers
        if len(solvers) < 2:
            return {}
        same_field = len(solvers) == len(self.overall.matched)
        matched = [run for solver in solvers for run in self.overall.matched[solver]]
        contest = self.overall if same_field else Contest(matched, self._data, solvers)
        fractions = sorted(set.intersection(*map(contest.fractions, solvers)))
        return {
            indicator: {f: comparison for f in fractions if (comparison := contest.compare(indicator, f))}
            for indicator in CHECKPOINT_INDICATORS
        }


@dataclass(frozen=True)
class Analysis:
    """The scored runs of a report, and their contests by size."""

    data: ReportData
    runs: list[ScoredRun]
    sizes: list[SizeResults]
    indicators: list[str]

    def comparisons(self, contest: Contest) -> dict[str, Comparison]:
        """The tests of a contest on its final fronts, by indicator."""
        return {name: comparison for name in self.indicators if (comparison := contest.compare(name))}


def analyse(data: ReportData) -> Analysis:
    """Score the runs and set up their contests."""
    runs = score_runs(data)
    by_size = group_by(runs, lambda run: run.record.size)
    sizes = [SizeResults(size, own, data) for size, own in by_size.items()]
    return Analysis(data, runs, sizes, indicators_of(data))
