"""Raw scores, of any sign and scale, made comparable between cases."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tuner.encoding import Floats
from tuner.experiments import Experiment, Outcome

Run = tuple[Experiment, Outcome]
Integers = NDArray[np.intp]

LARGEST_SCORE = 1e300
PENALTY = 2.0
"""A failed run trails its case's best by this many times the widest gap seen on its instance."""
SOFTNESS = 1.0


class Scores:
    """A table of finished runs, with one entry of each array for each run.

    A run's loss is log(1 + gap / scale). Its gap is the distance to the best score of its case, and
    the scale is the median gap on its instance. So neither the units nor the difficulty of an instance
    count, and a few dreadful runs cannot drown the differences between good ones.

    Attributes:
        trial: The configuration's id, less one.
        case: The case's id.
        failed: Whether the run gave no score.
        raw: The score, or a finite penalty.
        loss: The comparable score.
    """

    def __init__(self, runs: Sequence[Run]) -> None:
        self.trial = np.array([experiment.configuration_id - 1 for experiment, _ in runs])
        self.case = np.array([experiment.case for experiment, _ in runs])
        instance = np.array([experiment.instance for experiment, _ in runs])
        raw = np.array([outcome.score for _, outcome in runs], dtype=float).clip(
            -LARGEST_SCORE, LARGEST_SCORE
        )
        self.failed = np.isnan(raw)
        self._best, self._scale, gap = np.empty((3, len(runs)))
        best_of_case = np.full(self.case.max() + 1, np.nan)
        np.fmin.at(best_of_case, self.case, raw)
        for rows in (instance == each for each in np.unique(instance)):
            best = best_of_case[self.case[rows]]
            gaps = raw[rows] - best
            positive = gaps[gaps > 0] if (gaps > 0).any() else np.ones(1)
            self._best[rows] = np.where(np.isnan(best), _worst(raw[rows], raw), best)
            self._scale[rows] = SOFTNESS * np.median(positive)
            gap[rows] = np.where(np.isnan(gaps), PENALTY * positive.max(), gaps)
        self.raw = np.where(self.failed, self._best + gap, raw)
        self.loss = np.log(gap + self._scale) - np.log(self._scale)

    def in_score_units(self, losses: Floats, fitted: Floats, rows: NDArray[np.bool_]) -> Floats:
        """The mean score to expect on the cases of `rows` from configurations with these `losses`.

        `fitted` is the loss that the same estimate gives to each of those rows. The result rises with
        the loss, and its level matches the scores seen there.
        """
        case = np.unique(self.case[rows], return_inverse=True)[1]
        offset = (np.bincount(case, self.loss[rows] - fitted) / np.bincount(case))[case]
        slope = np.mean(self._scale[rows] * np.exp(offset))
        level = np.mean(self.raw[rows] - self._scale[rows] * np.exp(offset + fitted))
        return level + slope * np.exp(losses)


def _worst(*pools: Floats) -> float:
    """The worst score of the first pool that has one."""
    return next((float(np.nanmax(pool)) for pool in pools if not np.isnan(pool).all()), 0.0)
