"""Score every run on the scale that the final fronts of its instance set."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from indicators import FrontError, Reference
from indicators.fronts import as_front
from studies.report.data import ReportData, RunRecord

HYPERVOLUME, EPSILON, IGD_PLUS, SEGMENTS = "hv_difference", "epsilon", "igd_plus", "segment_hv_difference"
INDICATOR_NAMES = {
    HYPERVOLUME: "hypervolume difference",
    EPSILON: "additive epsilon",
    IGD_PLUS: "IGD+",
    SEGMENTS: "segment hypervolume difference",
}
CHECKPOINT_INDICATORS = (HYPERVOLUME, EPSILON)
FINAL = 1.0

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


@dataclass(eq=False)
class ScoredRun:
    """A run with its indicator values by (indicator, fraction of the budget). A failed run has none."""

    record: RunRecord
    error: str | None
    scores: dict[tuple[str, float], float] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return self.error is not None

    @property
    def fractions(self) -> set[float]:
        return {fraction for _, fraction in self.scores}

    def spent(self, fraction: float) -> tuple[int | None, float | None]:
        """The evaluations and CPU seconds used by that fraction of the budget."""
        for reached, evaluations, cpu_seconds, _ in self.record.checkpoints:
            if reached == fraction:
                return evaluations, cpu_seconds
        return self.record.evaluations, self.record.cpu_seconds


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Items by key, both in order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def indicators_of(data: ReportData) -> list[str]:
    """The indicators that the report covers."""
    with_segments = data.segments and len(data.objectives) == 2
    return [name for name in INDICATOR_NAMES if name != SEGMENTS or with_segments]


def signs_of(data: ReportData) -> np.ndarray:
    """The factors that turn the user's objectives into minimised ones, and back."""
    return np.where(data.maximise or [False] * len(data.objectives), -1.0, 1.0)


def score_runs(data: ReportData) -> list[ScoredRun]:
    """All runs with their scores, ordered by size, instance, solver and run."""
    position = {solver: index for index, solver in enumerate(data.solvers)}
    sizes = group_by(data.runs, lambda record: record.size)
    scored = []
    for size in sorted(sizes, key=lambda size: size if isinstance(size, int) else np.inf):
        for records in group_by(sizes[size], lambda record: record.instance).values():
            records.sort(key=lambda record: (position[record.solver], record.run))
            runs = [ScoredRun(record, _failure(record, len(data.objectives))) for record in records]
            if completed := [run for run in runs if not run.failed]:
                _score_instance(completed, data)
            scored += runs
    return scored


def _failure(record: RunRecord, objectives: int) -> str | None:
    if record.points is None:
        return record.error or "no result"
    try:
        as_front(record.points, objectives)
    except FrontError as error:
        return str(error)
    return None


def _score_instance(runs: list[ScoredRun], data: ReportData) -> None:
    signs = signs_of(data)
    fronts = [run.record.points * signs for run in runs]
    reference = Reference(fronts)
    measures = {
        HYPERVOLUME: reference.hv_difference,
        EPSILON: reference.epsilon,
        IGD_PLUS: reference.igd_plus,
    }
    for run, front in zip(runs, fronts, strict=True):
        run.scores.update({(name, FINAL): measure(front) for name, measure in measures.items()})
        for fraction, _, _, points in run.record.checkpoints:
            if len(points) and fraction < FINAL:
                early = points * signs
                run.scores.update({(name, fraction): measures[name](early) for name in CHECKPOINT_INDICATORS})
    if SEGMENTS in indicators_of(data):
        segments = [() if run.record.segments is None else run.record.segments * signs for run in runs]
        for run, value in zip(runs, reference.segment_hv_differences(fronts, segments), strict=True):
            run.scores[SEGMENTS, FINAL] = value
    for key in {key for run in runs for key in run.scores}:
        holders = [run for run in runs if key in run.scores]
        for run, value in zip(
            holders, reference.merge_ties([run.scores[key] for run in holders]), strict=True
        ):
            run.scores[key] = float(value)
