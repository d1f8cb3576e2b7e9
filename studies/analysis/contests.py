"""Choose the runs that can be compared fairly, and test them per size, per instance and per checkpoint."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from indicators import Comparison, compare_instances, compare_paired, compare_tunings, compare_unpaired
from indicators.layout import Layout
from indicators.variation import Variation, variation
from studies.analysis.records import CONFIGURATIONS, SOLVERS, ReportData
from studies.analysis.scores import FINAL, ScoredRun, checkpoint_indicators, sign_of
from studies.model.grouping import group_by
from studies.model.runs import Size


class Contest:
    """Some runs at one size, and the tests on those of them that are matched across the solvers.

    The unit of matching is the block (instance, run) when runs are paired, and else the instance. A run
    that its solver failed takes part, and ranks last. A unit in which a solver has no run, or only one that
    the machine failed, is `dropped` for all. So that one such solver does not void the comparison of the
    rest, a solver with under half the units of the best is `left_out`.
    """

    def __init__(self, runs: list[ScoredRun], data: ReportData, solvers: list[str] | None = None) -> None:
        self.runs = runs
        self._data = data
        self._comparisons: dict[tuple[str, float | None], Comparison | None] = {}
        by_solver = group_by((run for run in runs if not run.is_void), lambda run: run.record.solver)
        made = {solver: group_by(by_solver.get(solver, []), self._unit) for solver in solvers or data.solvers}
        most = max(map(len, made.values()))
        self.left_out = [solver for solver, units in made.items() if not units or 2 * len(units) < most]
        kept = {solver: units for solver, units in made.items() if solver not in self.left_out}
        units = dict.fromkeys(map(self._unit, runs))
        self.units = [unit for unit in units if kept and all(unit in own for own in kept.values())]
        self.dropped = len(units) - len(self.units)
        self.matched = {
            solver: [run for unit in self.units for run in own[unit]]
            for solver, own in kept.items()
            if self.units
        }
        self.completed = {
            solver: [run for run in own if not run.failed] for solver, own in self.matched.items()
        }
        # How many tunings each solver's runs are spread over: 0 if untuned, and None if that is not known.
        self.tunings = {solver: data.tuned.get((solver, runs[0].record.size)) for solver in self.matched}
        self.repeated = [solver for solver, count in self.tunings.items() if (count or 0) > 1]

    @property
    def objectives(self) -> int:
        """How many the runs of one instance have."""
        return next(
            np.shape(run.record.points)[1]
            for run in self.runs
            if run.record.points is not None and not run.failed
        )

    def covers(self, *solvers: str) -> str:
        """What a verdict on these solvers, or on all, is about."""
        counts = [self.tunings[solver] for solver in solvers or self.matched]
        return CONFIGURATIONS if 1 in counts or None in counts else SOLVERS

    def values(self, solver: str, indicator: str, fraction: float = FINAL) -> np.ndarray:
        """One solver's indicator values in those of the matched runs that it completed."""
        return sign_of(self._data) * np.array(
            [run.scores[indicator, fraction] for run in self.completed[solver]]
        )

    def mean(self, solver: str, indicator: str, fraction: float = FINAL) -> float | None:
        """The mean of the completed runs, in which every instance counts the same."""
        instances = _by_instance(self.completed.get(solver, []))
        means = [np.mean([run.scores[indicator, fraction] for run in runs]) for runs in instances]
        return sign_of(self._data) * float(np.mean(means)) if means else None

    def success(self, solver: str) -> float | None:
        """The share of a solver's matched runs that gave a front."""
        return len(self.completed[solver]) / len(self.matched[solver]) if solver in self.matched else None

    def compare(self, indicator: str, fraction: float = FINAL) -> Comparison | None:
        """The tests on one indicator; None unless two solvers have matched runs."""
        if (indicator, fraction) not in self._comparisons:
            self._comparisons[indicator, fraction] = (
                as_shown(self._test(indicator, fraction), self._data) if self._is_duel else None
            )
        return self._comparisons[indicator, fraction]

    def generalise(self, indicator: str) -> Comparison | None:
        """The tests on one indicator that take the instances as the sample."""
        if (indicator, None) not in self._comparisons and self._is_duel:
            tunings = [[run.record.tuning for run in runs] for runs in _by_instance(self._blocks)]
            comparison = compare_instances(
                *self._strata(indicator, FINAL),
                tunings=tunings if self.repeated else None,
                repeated=self.repeated,
                significance=self._data.significance,
            )
            self._comparisons[indicator, None] = as_shown(comparison, self._data)
        return self._comparisons.get((indicator, None))

    def variation(self, first: str, second: str, indicator: str) -> Variation | None:
        """Where the difference between two solvers varies, in the blocks that both completed."""
        pairs = zip(self.matched[first], self.matched[second], strict=False)
        blocks = [(a, b) for a, b in pairs if not a.failed and not b.failed]
        if not self._data.paired or not blocks:
            return None
        tunings = [a.record.tuning for a, _ in blocks] if {first, second} & {*self.repeated} else None
        layout = Layout.of([a.record.instance for a, _ in blocks], tunings)
        differences = np.array([a.value(indicator) - b.value(indicator) for a, b in blocks])
        return variation(differences, layout, self._data.significance)

    def fractions(self, solver: str) -> set[float]:
        """The fractions of the budget at which all completed runs of a solver have a front."""
        return set.intersection(*[run.fractions for run in self.completed[solver]] or [set()])

    @property
    def _is_duel(self) -> bool:
        return len(self.matched) > 1

    @property
    def _blocks(self) -> list[ScoredRun]:
        """One run of each block, if runs are paired."""
        return next(iter(self.matched.values()))

    def _unit(self, run: ScoredRun) -> tuple[str, int]:
        return run.record.instance, run.record.run if self._data.paired else 0

    def _strata(self, indicator: str, fraction: float) -> list[dict[str, list[float]]]:
        columns = [
            [[run.value(indicator, fraction) for run in runs] for runs in _by_instance(own)]
            for own in self.matched.values()
        ]
        return [dict(zip(self.matched, row, strict=True)) for row in zip(*columns, strict=True)]

    def _test(self, indicator: str, fraction: float) -> Comparison:
        level = self._data.significance
        if not self._data.paired:
            return compare_unpaired(*self._strata(indicator, fraction), significance=level)
        samples = {
            solver: [run.value(indicator, fraction) for run in own] for solver, own in self.matched.items()
        }
        if not self.repeated:
            return compare_paired(samples, significance=level)
        instances, tunings = zip(
            *((run.record.instance, run.record.tuning) for run in self._blocks), strict=True
        )
        return compare_tunings(samples, instances, tunings, repeated=self.repeated, significance=level)


def as_shown(comparison: Comparison, data: ReportData) -> Comparison:
    """With the differences in the user's sign, if the one objective is maximised."""
    if sign_of(data) > 0:
        return comparison
    pairs = comparison.pairs.items()
    turned = {
        names: replace(pair, effect=replace(pair.effect.reversed(), wins=pair.effect.wins))
        for names, pair in pairs
    }
    return replace(comparison, pairs=turned)


def _by_instance(runs: list[ScoredRun]) -> list[list[ScoredRun]]:
    return list(group_by(runs, lambda run: run.record.instance).values())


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
            for indicator in checkpoint_indicators(self._data)
        }
