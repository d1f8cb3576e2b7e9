"""Final fronts and checkpoints, from files that record when each point was found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indicators import nondominated
from studies.analysis.records import RunRecord
from studies.model.fronts import CHECKPOINTS, Checkpoint
from studies.model.grouping import group_by
from studies.model.runs import INFEASIBLE
from studies.storage.front_files.runs import Log

WHOLE_BUDGET = "the most that any run on an instance spent"

Logged = tuple[RunRecord, Log | None]


def with_progress(runs: Sequence[Logged], maximise: Sequence[bool]) -> list[RunRecord]:
    """The records, with what each spent. Checkpoints lie at the same budgets for all runs on an instance."""
    signs = np.where(maximise, -1.0, 1.0)
    records = {}
    for own in group_by(runs, lambda run: (run[0].size, run[0].instance)).values():
        logs = [log for _, log in own if log]
        by_evaluations, by_seconds = (sum(_rises(_axes(log)[axis]) for log in logs) for axis in (0, 1))
        axis = int(by_seconds > by_evaluations)
        budget = max(_totals(log)[axis] or 0 for log in logs) if by_evaluations or by_seconds else 0
        for record, log in own:
            records[id(record)] = _finished(record, log or Log(), signs, axis, budget)
    return [records[id(record)] for record, _ in runs]


def _axes(log: Log) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Axis 0 is the evaluations, and axis 1 the seconds."""
    return log.evaluations, log.seconds


def _rises(spent: np.ndarray | None) -> bool:
    return spent is not None and len(spent) > 1 and bool(np.ptp(spent))


def _totals(log: Log) -> list[float | None]:
    return [
        float(spent.max()) if total is None and spent is not None and len(spent) else total
        for spent, total in ((log.evaluations, log.total_evaluations), (log.seconds, log.total_seconds))
    ]


def _finished(record: RunRecord, log: Log, signs: np.ndarray, axis: int, budget: float) -> RunRecord:
    points = np.asarray(record.points)
    evaluations, seconds = _totals(log)
    record = replace(
        record, evaluations=None if evaluations is None else round(evaluations), cpu_seconds=seconds
    )
    if not len(points):
        return replace(record, points=None, error="the file has no feasible point for it", failure=INFEASIBLE)
    spent = _axes(log)[axis]
    if spent is None or not budget:
        return record
    checkpoints: list[Checkpoint] = []
    for fraction in CHECKPOINTS:
        if (rows := _known(spent, fraction * budget, log.snapshots)).any():
            used = [None if each is None else float(each[rows].max()) for each in _axes(log)]
            if not log.snapshots:  # No row is written while nothing improves.
                used[axis] = min(fraction * budget, _totals(log)[axis] or 0)
            count = None if used[0] is None else int(used[0])
            checkpoints.append((fraction, count, used[1], _front(points[rows], signs)))
    final = points[_known(spent, np.inf, log.snapshots)]
    return replace(record, points=_front(final, signs), checkpoints=checkpoints)


def _known(spent: np.ndarray, limit: float, snapshots: bool) -> np.ndarray:
    """Which rows make up what a run had by `limit`."""
    rows = spent <= limit * (1 + 1e-12)
    return rows & (spent == spent[rows].max()) if snapshots and rows.any() else rows


def _front(points: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """Early points that were beaten later would stretch the scale of the indicators."""
    return nondominated(points * signs) * signs
