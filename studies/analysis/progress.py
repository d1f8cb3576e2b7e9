"""How the quality of the runs grew along their budget."""

import numpy as np

from studies.analysis.contests import Contest
from studies.analysis.scores import FINAL, ScoredRun
from studies.model.grouping import group_by

TARGETS = 11
_FINEST = 1e-3
"""The hardest target lies this share of the way from the best final value to the easiest one."""


def target_shares(contest: Contest, indicator: str) -> dict[str, dict[float, float]]:
    """By solver and fraction of the budget. A failed run reaches no target."""
    targets, completed = {}, (run for runs in contest.completed.values() for run in runs)
    for instance, runs in group_by(completed, lambda run: run.record.instance).items():
        best = min(run.value(indicator) for run in runs)
        firsts = [run.value(indicator, min(run.fractions)) for run in runs if len(run.fractions) > 1]
        start = np.median(firsts) if firsts else max(run.value(indicator) for run in runs)
        targets[instance] = best + max(start - best, 0) * np.geomspace(_FINEST, 1, TARGETS)

    def reached(run: ScoredRun, fraction: float) -> float:
        values = [run.value(indicator, earlier) for earlier in run.fractions if earlier <= fraction]
        return float(np.mean(min(values) <= targets[run.record.instance])) if values else 0

    return {
        solver: {
            fraction: float(np.mean([reached(run, fraction) for run in runs]))
            for fraction in sorted({FINAL}.union(*(run.fractions for run in runs)))
        }
        for solver, runs in contest.matched.items()
    }


def progress_curve(contest: Contest, solver: str, indicator: str) -> np.ndarray:
    """For each checkpoint: mean evaluations and CPU seconds or NaN, its fraction, and the quartiles."""
    rows, names = [], np.array([run.record.instance for run in contest.completed[solver]])
    for fraction in sorted(contest.fractions(solver)):
        spent = np.array([run.spent(fraction) for run in contest.completed[solver]], dtype=float)
        values = contest.values(solver, indicator, fraction)
        quartiles = np.mean(
            [np.quantile(values[names == name], (0.25, 0.5, 0.75)) for name in np.unique(names)], axis=0
        )
        rows.append([*spent.mean(axis=0), fraction, *quartiles])
    return np.array(rows)
