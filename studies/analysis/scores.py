"""Score every run on the scale of its instance: a known one, or else the one that the final fronts set."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from indicators import FrontError, Reference
from indicators.fronts import as_front
from studies.analysis.records import ReportData, RunRecord
from studies.model.grouping import group_by
from studies.model.indicators import EPSILON, HYPERVOLUME, IGD_PLUS, SEGMENTS, VALUE, indicators_for
from studies.model.runs import MACHINE
from studies.model.scales import KnownScale

FINAL = 1.0


@dataclass(eq=False)
class ScoredRun:
    """A run with its indicator values by (indicator, fraction of the budget). A failed run has none.

    `hypervolume` is the plain one of its final front, and `reference` what its instance is scored against.
    Scores are minimised, so the value of a single maximised objective has the other sign here.
    """

    record: RunRecord
    error: str | None
    scores: dict[tuple[str, float], float] = field(default_factory=dict)
    hypervolume: float | None = None
    reference: Reference | None = None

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
    """The indicator for all that uses only one."""
    return indicators_of(data)[0]


def leading_of(data: ReportData) -> str:
    """The indicator to show first: IGD+ where true fronts are known, as papers do."""
    has_fronts = any(scale.front for scale in data.scales.values())
    return IGD_PLUS if has_fronts and IGD_PLUS in indicators_of(data) else primary_of(data)


def checkpoint_indicators(data: ReportData) -> list[str]:
    """Those that are also taken along the way."""
    return list(dict.fromkeys([*indicators_of(data)[:2], leading_of(data)]))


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
            fronts = [
                (at, points) for at, _, _, points in run.record.checkpoints if len(points) and at < FINAL
            ]
            run.scores = {
                (VALUE, at): float((p * signs).min()) for at, p in [*fronts, (FINAL, run.record.points)]
            }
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


def _reference(fronts: list[np.ndarray], known: KnownScale, signs: np.ndarray) -> Reference:
    return Reference(
        fronts if known.front is None else [known.front * signs],
        bounds=None if known.bounds is None else known.bounds * signs[:, None],
        point=None if known.point is None else known.point * signs,
        unscaled=known.unscaled,
        verbatim=known.verbatim,
    )


def _score(runs: list[ScoredRun], data: ReportData, known: KnownScale, signs: np.ndarray) -> None:
    fronts = [run.record.points * signs for run in runs]
    reference, wanted = _reference(fronts, known, signs), indicators_of(data)
    timed = checkpoint_indicators(data)
    measures = {
        HYPERVOLUME: reference.hv_difference,
        EPSILON: reference.epsilon,
        IGD_PLUS: reference.igd_plus,
    }
    for run, front in zip(runs, fronts, strict=True):
        run.reference = reference
        run.hypervolume = reference.hypervolume(front) if HYPERVOLUME in wanted else None
        run.scores.update(
            {(name, FINAL): measure(front) for name, measure in measures.items() if name in wanted}
        )
        for fraction, _, _, points in run.record.checkpoints:
            if len(points) and fraction < FINAL:
                early = points * signs
                run.scores.update({(name, fraction): measures[name](early) for name in timed})
    if SEGMENTS in wanted:
        segments = [() if run.record.segments is None else run.record.segments * signs for run in runs]
        for run, value in zip(runs, reference.segment_hv_differences(fronts, segments), strict=True):
            run.scores[SEGMENTS, FINAL] = value
    for key in {key for run in runs for key in run.scores}:
        holders = [run for run in runs if key in run.scores]
        merged = reference.merge_ties(
            [run.scores[key] for run in holders], volumes=key[0] in (HYPERVOLUME, SEGMENTS)
        )
        for run, value in zip(holders, merged, strict=True):
            run.scores[key] = float(value)
