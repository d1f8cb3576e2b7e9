"""The final race, in which all finalists run on the same cases."""

from collections.abc import Collection, Sequence

import numpy as np

from tuner.experiments import Goal
from tuner.history.runs import Floats, Runs, group_means
from tuner.history.scores import Scores


class Ranking:
    """Ranks the finalists by `runs` alone, in which each has met the same cases.

    Attributes:
        order: The finalists that worked and are not `barred`, best first. On a tie the later one comes
            first, and the last is the default if there is one.
        values: Each finalist's result, in score units.
    """

    def __init__(self, finalists: Sequence[int], runs: Runs, goal: Goal, barred: Collection[int]) -> None:
        self.runs, self._scores = runs, Scores(runs)
        rows = {trial: runs.trial == trial for trial in reversed(finalists) if trial in runs.trial}
        if goal == "mean":
            self.values = {
                t: mean_score(runs.instance[own], self._scores.raw[own]) for t, own in rows.items()
            }
            losses = self.values
        else:
            losses = {trial: float(self._scores.loss[own].mean()) for trial, own in rows.items()}
            fitted, everything = np.array([losses[t] for t in runs.trial]), np.full(len(runs), True)
            values = self._scores.in_score_units(np.array(list(losses.values())), fitted, everything)
            self.values = dict(zip(losses, values.tolist(), strict=True))
        sound = [trial for trial, own in rows.items() if trial not in barred and not runs.failed[own].all()]
        self.order = sorted(sound, key=losses.__getitem__)

    def raw_scores(self, trial: int) -> Floats:
        """A finalist's scores, case by case, with penalties for failed runs."""
        own = self.runs.trial == trial
        return self._scores.raw[own][self.runs.case[own].argsort(kind="stable")]

    def failures(self, trial: int) -> tuple[int, int]:
        """How many of a finalist's runs failed, and how many it had."""
        failed = self.runs.failed[self.runs.trial == trial]
        return int(failed.sum()), len(failed)


def mean_score(instances: np.ndarray, scores: Floats) -> float:
    """The mean over the instances, however often each was met."""
    place = np.unique(instances, return_inverse=True)[1]
    return float(group_means(place, scores / (place.max() + 1)).sum())
