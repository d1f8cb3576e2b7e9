"""The order of a few configurations, by their runs on shared cases."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from tuner.experiments import Goal
from tuner.history.runs import Flags, Floats, Runs, group_means
from tuner.history.scores import Scores


class Ranking:
    """Ranks the finalists by `runs` alone. One that left the race early has met only the first cases.

    Attributes:
        order: The finalists that worked and are not `barred`, best first, and those that left last. On a tie
            the later one comes first, and the last is the default if there is one.
        values: Each finalist's result, in score units.
    """

    def __init__(
        self,
        finalists: Sequence[int],
        runs: Runs,
        goal: Goal,
        barred: Collection[int],
        left: Collection[int] = (),
    ) -> None:
        self.runs, self._scores = runs, Scores(runs)
        self._deciding = self._scores.raw if goal == "mean" else self._scores.loss
        rows = {trial: runs.trial == trial for trial in reversed(finalists) if trial in runs.trial}

        def mean(own: Flags) -> float:
            values = self._deciding[own]
            return mean_score(runs.instance[own], values) if goal == "mean" else float(values.mean())

        self.values = losses = {trial: mean(own) for trial, own in rows.items()}
        stayed = max(rows, key=lambda trial: rows[trial].sum())
        for trial in left:
            losses[trial] += losses[stayed] - mean(rows[stayed] & np.isin(runs.case, runs.case[rows[trial]]))
        if goal != "mean":
            fitted, everything = np.array([losses[t] for t in runs.trial]), np.full(len(runs), True)
            values = self._scores.in_score_units(np.array(list(losses.values())), fitted, everything)
            self.values = dict(zip(losses, values.tolist(), strict=True))
        sound = [trial for trial, own in rows.items() if trial not in barred and not runs.failed[own].all()]
        self.order = sorted(sound, key=lambda trial: (trial in left, losses[trial]))

    def raw_scores(self, trial: int, other: int) -> tuple[Floats, Floats]:
        """The scores of two finalists on the cases that they share, with penalties for failed runs."""
        return self._paired(self._scores.raw, trial, other)

    def behind(self, trial: int, other: int) -> tuple[float, int]:
        """By how many standard errors `trial` trails `other`, and on how many shared cases."""
        gaps = np.subtract(*self._paired(self._deciding, trial, other))
        if len(gaps) < 2 or not gaps.any():
            return math.copysign(math.inf, gaps.sum()) if gaps.any() else 0, len(gaps)
        gaps /= np.abs(gaps).max()
        return float(gaps.mean() * len(gaps) ** 0.5 / max(gaps.std(ddof=1), 1e-12)), len(gaps)

    def _paired(self, values: Floats, trial: int, other: int) -> tuple[Floats, Floats]:
        own, theirs = self.runs.trial == trial, self.runs.trial == other
        _, first, second = np.intersect1d(self.runs.case[own], self.runs.case[theirs], return_indices=True)
        return values[own][first], values[theirs][second]

    def failures(self, trial: int) -> tuple[int, int]:
        """How many of a finalist's runs failed, and how many it had."""
        failed = self.runs.failed[self.runs.trial == trial]
        return int(failed.sum()), len(failed)


def mean_score(instances: np.ndarray, scores: Floats) -> float:
    """The mean over the instances, however often each was met."""
    place = np.unique(instances, return_inverse=True)[1]
    return float(group_means(place, scores / (place.max() + 1)).sum())
