"""Choose the runs that can be compared fairly, and test them."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from indicators import Comparison, Effect, Pair
from indicators.comparison import comparison_of, pair_of
from indicators.duels import Duels, Lineage, instance_duels, paired_duels, tuning_duels, unpaired_duels
from indicators.layout import Layout
from indicators.power import fewest_blocks
from indicators.variation import Variation, variation
from studies.analysis.records import CONFIGURATIONS, SOLVERS, ReportData
from studies.analysis.scores import FINAL, ScoredRun, sign_of
from studies.model.grouping import group_by
from studies.model.indicators import HYPERVOLUME, SEGMENTS


class Contest:
    """Some runs at one size, and the tests on those of them that are matched across the solvers.

    The unit of matching is the block (instance, run) when runs are paired, and else the instance. A run
    that its solver failed takes part, and ranks last. A unit in which a solver has no run, or only one that
    the machine failed, is `dropped` from the means and ranks, but each pair's verdict rests on all units that
    the two have. So that one such solver does not void the rest, it is `left_out` if it has under half as
    many of the units that several solvers have as another.
    """

    def __init__(self, runs: list[ScoredRun], data: ReportData, solvers: list[str] | None = None) -> None:
        self.runs = runs
        self._data = data
        self._duels: dict[tuple[str, float | None], Duels] = {}
        self._comparisons: dict[str, Comparison] = {}
        by_solver = group_by((run for run in runs if not run.is_void), lambda run: run.record.solver)
        made = {solver: group_by(by_solver.get(solver, []), self._unit) for solver in solvers or data.solvers}
        takers = Counter(unit for own in made.values() for unit in own)
        shared = {solver: sum(takers[unit] > 1 for unit in own) for solver, own in made.items()}
        counts = shared if any(shared.values()) else {solver: len(own) for solver, own in made.items()}
        self.left_out = [s for s, count in counts.items() if not count or 2 * count < max(counts.values())]
        self._made = kept = {solver: units for solver, units in made.items() if solver not in self.left_out}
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
        self.lineage = Lineage(self.repeated, data.lenders(runs[0].record.size))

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

    def cpu_seconds(self, solver: str) -> float | None:
        """The mean CPU time of a solver's matched runs, where it is known."""
        times = [t for run in self.matched.get(solver, ()) if (t := run.record.cpu_seconds) is not None]
        return float(np.mean(times)) if times else None

    @property
    def instances(self) -> int:
        """How many the tests cover."""
        return len({instance for instance, _ in self.units})

    @property
    def instances_needed(self) -> int:
        """How many it takes for a verdict on other instances like these."""
        return fewest_blocks(self._data.significance / max(math.comb(len(self.matched), 2), 1))

    def duels(self, indicator: str, fraction: float = FINAL) -> Duels | None:
        """The tests on one indicator; None unless two solvers have matched runs."""
        if (indicator, fraction) not in self._duels and self._is_duel:
            duels = self._test(indicator, fraction)
            for own in self._fuller if fraction == FINAL else ():
                duels.tests.update(own._test(indicator, fraction).tests)
            self._duels[indicator, fraction] = duels
        return self._duels.get((indicator, fraction))

    def generalise(self, indicator: str) -> Duels | None:
        """The tests on one indicator that take the instances as the sample, if there are enough of them."""
        if (indicator, None) not in self._duels and self._is_duel and self.instances >= self.instances_needed:
            duels = self._test_instances(indicator)
            for own in self._fuller:
                duels.tests.update(own._test_instances(indicator).tests)
            self._duels[indicator, None] = duels
        return self._duels.get((indicator, None))

    def compare(self, indicator: str) -> Comparison | None:
        """Every pair on its final fronts, with the effects as they are shown."""
        if indicator not in self._comparisons and (duels := self.duels(indicator)):
            comparison = comparison_of(duels)
            pairs = {names: self._shown(pair, indicator) for names, pair in comparison.pairs.items()}
            self._comparisons[indicator] = replace(comparison, pairs=pairs)
        return self._comparisons.get(indicator)

    def pair(self, duels: Duels, indicator: str, solver: str, other: str) -> Pair:
        """One pair of `duels`, with its effect as it is shown."""
        return self._shown(pair_of(duels, solver, other), indicator)

    def possible(self, effect: Effect, indicator: str) -> Effect:
        """An effect whose interval ends where no two hypervolumes can differ more."""
        if indicator not in (HYPERVOLUME, SEGMENTS) or max(-effect.low, effect.high) <= self._widest:
            return effect
        most = max(self._widest, abs(effect.median))
        low, high = (x if math.isinf(x) else min(max(x, -most), most) for x in (effect.low, effect.high))
        return replace(effect, low=low, high=high)

    def strata(self, indicator: str, fraction: float = FINAL) -> list[dict[str, list[float]]]:
        """For each instance, each solver's values."""
        columns = [
            [[run.value(indicator, fraction) for run in runs] for runs in _by_instance(own)]
            for own in self.matched.values()
        ]
        return [dict(zip(self.matched, row, strict=True)) for row in zip(*columns, strict=True)]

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

    @cached_property
    def _fuller(self) -> list["Contest"]:
        """A contest of its own for each pair that has more units in common than all solvers have."""
        contests = []
        for pair in combinations(self.matched, 2) if self.dropped else ():
            first, second = (self._made[solver] for solver in pair)
            if len(first.keys() & second.keys()) > len(self.units):
                contests.append(
                    Contest([r for r in self.runs if r.record.solver in pair], self._data, list(pair))
                )
        return contests

    @cached_property
    def _widest(self) -> float:
        """Only a front that passes the scale can have more volume than its box."""
        runs = [run for run in self.runs if run.reference and (HYPERVOLUME, FINAL) in run.scores]
        return max((r.reference.box - min(r.value(HYPERVOLUME), 0) for r in runs if r.reference), default=0)

    def _shown(self, pair: Pair, indicator: str) -> Pair:
        """With the difference in the user's sign, if the one objective is maximised."""
        effect = self.possible(pair.effect, indicator)
        if sign_of(self._data) < 0:
            effect = replace(effect.reversed(), wins=effect.wins)
        return pair if effect is pair.effect else replace(pair, effect=effect)

    def _test_instances(self, indicator: str) -> Duels:
        tunings = [[run.record.tuning for run in runs] for runs in _by_instance(self._blocks)]
        level = self._data.significance
        return instance_duels(self.strata(indicator), tunings if self.repeated else None, self.lineage, level)

    def _test(self, indicator: str, fraction: float) -> Duels:
        level = self._data.significance
        if not self._data.paired:
            return unpaired_duels(self.strata(indicator, fraction), level)
        samples = {
            solver: [run.value(indicator, fraction) for run in own] for solver, own in self.matched.items()
        }
        if not self.repeated:
            return paired_duels(samples, level)
        instances, tunings = zip(
            *((run.record.instance, run.record.tuning) for run in self._blocks), strict=True
        )
        return tuning_duels(samples, instances, tunings, self.lineage, level)


def _by_instance(runs: list[ScoredRun]) -> list[list[ScoredRun]]:
    return list(group_by(runs, lambda run: run.record.instance).values())
