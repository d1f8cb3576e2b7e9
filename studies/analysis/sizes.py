"""The contests of one size: on all its instances, on each of them, and at each checkpoint."""

import math
from dataclasses import replace
from functools import cached_property

from indicators.duels import Duels
from studies.analysis.contests import Contest
from studies.analysis.records import ReportData
from studies.analysis.scores import FINAL, ScoredRun, checkpoint_indicators
from studies.model.grouping import group_by
from studies.model.runs import Size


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
    def by_budget(self) -> dict[str, dict[float, Duels]]:
        """For each indicator and checkpoint, the tests of the solvers that keep checkpoints.

        At the whole budget these are the verdicts themselves, and before it they allow for as many pairs.
        """
        solvers, overall = self._timed_solvers, self.overall
        if len(solvers) < 2:
            return {}
        absent = [1.0] * (math.comb(len(overall.matched), 2) - math.comb(len(solvers), 2))
        matched = [run for solver in solvers for run in overall.matched[solver]]
        contest = Contest(matched, self._data, solvers) if absent else overall
        early = sorted(set.intersection(*map(contest.fractions, solvers)) - {FINAL})
        return {
            indicator: {
                at: replace(duels, others=absent) for at in early if (duels := contest.duels(indicator, at))
            }
            | {FINAL: final.among(solvers)}
            for indicator in checkpoint_indicators(self._data)
            if (final := overall.duels(indicator))
        }
