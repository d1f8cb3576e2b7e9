"""The runs in a study that a user drives with `study.optimize`."""

import math
from collections.abc import Sequence

import numpy as np
from optuna import Study
from optuna.pruners import BasePruner
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from tuner.history.runs import Floats, Runs

ENDED = (TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL)


class CasePruner(BasePruner):
    """A pruner for which a step is a case. It tells the sampler how to read the study."""


def values_are_of_cases(trials: Sequence[FrozenTrial]) -> bool:
    """Whether a trial's value is the mean or sum of its reports. Otherwise they may be a learning curve."""
    for trial in trials:
        scores = list(trial.intermediate_values.values())
        if (
            trial.state == TrialState.COMPLETE
            and len(set(scores)) > 1
            and math.isfinite(total := sum(scores))
        ):
            return any(math.isclose(trial.values[0], total / count) for count in (1, len(scores)))
    return False


def modelled(study: Study, trials: Sequence[FrozenTrial], most: int) -> list[FrozenTrial]:
    """At most so many of the ended `trials`: the latest half, and the best of those before."""
    earlier = max(len(trials) - most // 2, 0)
    best = sorted(_values(study, trials)[:earlier].argsort(kind="stable")[: most // 2])
    return [trials[row] for row in (*best, *range(earlier, len(trials)))]


def runs_of_values(study: Study, trials: Sequence[FrozenTrial]) -> Runs:
    """Every trial ran once, on one and the same case. One that has no finite value counts as the worst."""
    values = _values(study, trials)
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    return _table(range(len(trials)), [0] * len(trials), values.clip(finite.min(), finite.max()))


def runs_of_cases(study: Study, trials: Sequence[FrozenTrial]) -> Runs:
    """Every step is a case on an instance of its own. A failed trial failed on the next that it lacks."""
    steps = dict.fromkeys(step for trial in trials for step in trial.intermediate_values)
    sign, rows = _sign(study), list[tuple[int, int, float]]()
    for place, trial in enumerate(trials):
        scores = trial.intermediate_values
        rows += [(place, step, sign * s if math.isfinite(s) else math.nan) for step, s in scores.items()]
        if trial.state == TrialState.FAIL or not scores:
            rows.append((place, next((step for step in steps if step not in scores), -1), math.nan))
    places, cases, scores_made = zip(*rows, strict=True)
    return _table(places, cases, np.array(scores_made))


def _table(places: Sequence[int], cases: Sequence[int], scores: Floats) -> Runs:
    case, never = np.unique(cases, return_inverse=True)[1], np.zeros(len(scores), dtype=bool)
    seconds = np.full(len(scores), np.nan)
    return Runs(np.arange(len(scores)), np.array(places), case, case, scores, seconds, never, never)


def _values(study: Study, trials: Sequence[FrozenTrial]) -> Floats:
    sign = _sign(study)
    return np.array([sign * t.values[0] if t.state == TrialState.COMPLETE else math.inf for t in trials])


def _sign(study: Study) -> int:
    return -1 if study.direction == StudyDirection.MAXIMIZE else 1
