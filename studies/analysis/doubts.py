"""Signs that a standing says less than it seems to."""

import numpy as np

from studies.analysis.answer import BEHIND, EQUIVALENT, SizeAnswer
from studies.analysis.scores import ScoredRun, signs_of
from studies.analysis.verdicts import Analysis
from studies.model.indicators import HYPERVOLUME, SEGMENTS


def mostly_draws(answer: SizeAnswer, analysis: Analysis) -> dict[str, float]:
    """The solvers that are behind although most runs end level with the leader's, and that share."""
    strata = answer.results.overall.strata(analysis.primary) if answer.having(BEHIND) else []
    shape = (-1,) if analysis.data.paired else (-1, 1)
    shares = {
        solver: float(
            np.mean([np.mean(np.reshape(own[solver], shape) == own[answer.leader]) for own in strata])
        )
        for solver in answer.having(BEHIND)
        if solver != answer.leader
    }
    return {solver: share for solver, share in shares.items() if share >= 0.5}


def is_equivalent_for_lack_of_volume(answer: SizeAnswer, analysis: Analysis) -> bool:
    """Whether most runs of a leader that has equivalents lie wholly beyond the scale."""
    if analysis.primary not in (HYPERVOLUME, SEGMENTS) or not answer.having(EQUIVALENT):
        return False
    runs, signs = answer.results.overall.matched[answer.leader], signs_of(analysis.data)
    return 2 * sum(_is_beyond(run, signs) for run in runs) > len(runs)


def _is_beyond(run: ScoredRun, signs: np.ndarray) -> bool:
    if run.reference is None or run.record.points is None:
        return True
    high = run.reference.bounds[:, 1]
    return bool((run.record.points * signs[: len(high)] > high).any(axis=1).all())
