"""Score every run on the scale of its instance: a known one, or else the one that the reference set has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from indicators import FrontError, Reference, RobustReference, nondominated
from indicators.fronts import LARGEST, as_front
from studies.analysis.records import ReportData, RunRecord
from studies.model.grouping import group_by
from studies.model.indicators import HYPERVOLUME, IGD_PLUS, SEGMENTS, VALUE, indicators_for
from studies.model.runs import MACHINE
from studies.model.scales import KnownScale

FINAL = 1.0
Scores = dict[tuple[str, float], float]


@dataclass(eq=False)
class ScoredRun:
    """A run with its indicator values by (indicator, fraction of the budget). A failed run has none.

    `scores` are those that the verdicts judge, against `reference`. `pooled_scores` are on the scale of all
    points of all runs, `pooled`, which also sets the reference point of the plain `hypervolume`. A known
    scale serves for both. Scores are minimised, so a single maximised objective has the other sign here.
    """

    record: RunRecord
    error: str | None
    scores: Scores = field(default_factory=dict)
    reference: Reference | None = None
    pooled_scores: Scores = field(default_factory=dict)
    pooled: Reference | None = None
    hypervolume: float | None = None

    @property
    def failed(self) -> bool:
        return self.error is not None

    @property
    def is_void(self) -> bool:
        """Whether the machine failed, so that the run says nothing about its solver."""
        return self.record.failure == MACHINE

    def value(self, indicator: str, fraction: float = FINAL) -> float:
        """An indicator for the tests, in which a failed run ranks last."""
        return np.inf if self.failed else self.scores[indicator, fraction]

    @property
    def fractions(self) -> set[float]:
        return {fraction for _, fraction in self.scores}

    def usual(self, points: ArrayLike) -> np.ndarray:
        """Those of some `points` of this run's instance that are not outlying."""
        rows = np.asarray(points, dtype=float)
        limits = self.reference.limits if self.reference else np.array([np.inf])
        is_plain = np.abs(rows).max(initial=0) < limits.min()
        return rows if is_plain else rows[(np.abs(rows) < limits).all(axis=1)]

    def spent(self, fraction: float) -> tuple[int | None, float | None]:
        """The evaluations and CPU seconds used by that fraction of the budget."""
        for reached, evaluations, cpu_seconds, _ in self.record.checkpoints:
            if reached == fraction:
                return evaluations, cpu_seconds
        return self.record.evaluations, self.record.cpu_seconds


def indicators_of(data: ReportData) -> list[str]:
    """The indicators that the report covers."""
    return indicators_for(len(data.objectives), data.segments)


def primary_of(data: ReportData) -> str:
    """The indicator that decides."""
    available = indicators_of(data)
    return data.indicator if data.indicator in available else available[0]


def checkpoint_indicators(data: ReportData) -> list[str]:
    """Those that are also taken along the way. IGD+ is among them where true fronts are known."""
    available = indicators_of(data)
    has_fronts = IGD_PLUS in available and any(scale.front for scale in data.scales.values())
    wanted = dict.fromkeys([*available[:2], *[IGD_PLUS] * has_fronts, primary_of(data)])
    return [indicator for indicator in wanted if indicator != SEGMENTS]


def timed_of(data: ReportData) -> str:
    """The indicator that decides, or else the one most like it that the checkpoints have."""
    return HYPERVOLUME if (primary := primary_of(data)) == SEGMENTS else primary


def sign_of(data: ReportData) -> int:
    """The factor that turns a score into the number to show."""
    return -1 if list(data.maximise) == [True] else 1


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
            scored += score_instance(records, data)
    return scored


def score_instance(records: Sequence[RunRecord], data: ReportData) -> list[ScoredRun]:
    """Runs on one instance, scored together."""
    known = data.scales.get((records[0].size, records[0].instance), KnownScale())
    signs = signs_of(data)[: known.objectives]
    runs = [ScoredRun(record, _failure(record, len(signs))) for record in records]
    completed = [run for run in runs if not run.failed]
    if len(signs) == 1:
        for run in completed:
            run.pooled_scores = {(VALUE, at): float((p * signs).min()) for at, p in _stages(run.record)}
            run.scores = {key: min(max(value, -LARGEST), LARGEST) for key, value in run.pooled_scores.items()}
    elif completed:
        _score(completed, data, known, signs)
    return runs


def _failure(record: RunRecord, objectives: int) -> str | None:
    if record.points is None:
        return record.error or "no result"
    try:
        as_front(record.points, objectives)
    except FrontError as error:
        return str(error)
    return None


def _stages(record: RunRecord) -> list[tuple[float, np.ndarray]]:
    """A completed run's fronts by fraction of the budget."""
    assert record.points is not None
    early = [(at, points) for at, _, _, points in record.checkpoints if len(points) and at < FINAL]
    return [*early, (FINAL, record.points)]


def _references(
    fronts: list[np.ndarray], known: KnownScale, signs: np.ndarray
) -> tuple[Reference, Reference]:
    """The reference for the verdicts, and the pooled one."""
    point = None if known.point is None else known.point * signs
    if known.front is None and known.bounds is None:
        union = np.concatenate(fronts)
        best, extent = [nondominated(union)], np.column_stack([union.min(axis=0), union.max(axis=0)])
        return (
            RobustReference(best, point=point, unscaled=known.unscaled),
            Reference(best, bounds=extent, point=point, unscaled=known.unscaled),
        )
    reference = Reference(
        fronts if known.front is None else [known.front * signs],
        bounds=None if known.bounds is None else known.bounds * signs[:, None],
        point=point,
        unscaled=known.unscaled,
        verbatim=known.verbatim,
    )
    return reference, reference


def _score(runs: list[ScoredRun], data: ReportData, known: KnownScale, signs: np.ndarray) -> None:
    stages = [
        {at: np.multiply(p, signs, order="F").clip(-LARGEST, LARGEST) for at, p in _stages(run.record)}
        for run in runs
    ]
    segments = [() if run.record.segments is None else run.record.segments * signs for run in runs]
    reference, pooled = _references([own[FINAL] for own in stages], known, signs)
    scores = {each: _measured(each, stages, segments, data) for each in dict.fromkeys([reference, pooled])}
    for place, run in enumerate(runs):
        run.reference, run.scores = reference, scores[reference][place]
        run.pooled, run.pooled_scores = pooled, scores[pooled][place]
        with np.errstate(over="ignore"):
            has_volume = (HYPERVOLUME, FINAL) in run.scores
            run.hypervolume = pooled.hypervolume(stages[place][FINAL]) if has_volume else None


def _measured(
    reference: Reference,
    stages: Sequence[Mapping[float, np.ndarray]],
    segments: Sequence[ArrayLike],
    data: ReportData,
) -> list[Scores]:
    """The scores of each run, given its fronts by fraction of the budget."""
    wanted, timed = indicators_of(data), checkpoint_indicators(data)
    final = [name for name in wanted if name != SEGMENTS]
    scores: list[Scores] = [
        {
            (name, at): value
            for at, front in own.items()
            for name, value in reference.measure(front, final if at == FINAL else timed).items()
        }
        for own in stages
    ]
    if SEGMENTS in wanted:
        areas = reference.segment_hv_differences([own[FINAL] for own in stages], segments)
        for each, area in zip(scores, areas, strict=True):
            each[SEGMENTS, FINAL] = area
    for key in {key for each in scores for key in each}:
        holders = [each for each in scores if key in each]
        merged = reference.merge_ties(
            [each[key] for each in holders], volumes=key[0] in (HYPERVOLUME, SEGMENTS)
        )
        for each, value in zip(holders, merged.tolist(), strict=True):
            each[key] = value
    return scores
