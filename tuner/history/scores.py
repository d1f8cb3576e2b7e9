"""Raw scores, of any sign and scale, made comparable between cases."""

import numpy as np

from tuner.history.runs import Flags, Floats, Integers, Runs, group_means, group_medians, rows_by

LARGEST_SCORE = 1e300
PENALTY = 2.0
"""A failed run trails its case's best by this many times the widest gap seen on its instance."""
SOFTNESS = 2.0
USUAL_DEVIATION = 0.4
FEW_INSTANCES = 10


class Scores:
    """The losses of `runs`, with one entry of each array for each run.

    A run's gap is the distance to the best score of its case, and its instance's scale is the median gap
    there. The loss is 2 log(1 + gap / (2 scale)). So neither an instance's units nor its difficulty count,
    and a few dreadful runs cannot drown the differences between good ones.

    With `linear`, the loss is gap / scale itself over that share of the later runs' gaps. Weighted by the
    scale, such a loss sums to the mean score.

    With `relative`, positive scores such as times are taken to change in proportion. A case's scale then
    follows its median score, which is known far better than its median gap.

    With `doubt`, the scales of many instances are drawn together, as far as the few gaps on each explain
    their differences. It is the variance of the logarithm of a scale that rests on one gap.

    Attributes:
        raw: The score, or a finite penalty.
        scale: That of the run's case.
        loss: The comparable score.
    """

    def __init__(self, runs: Runs, *, linear: float = 0, relative: bool = False, doubt: float = 0) -> None:
        self.runs = runs
        raw = runs.score.clip(-LARGEST_SCORE, LARGEST_SCORE)
        best_of_case = np.full(runs.case.max() + 1, np.nan)
        np.fmin.at(best_of_case, runs.case, raw)
        best = best_of_case[runs.case]
        gap, self.scale = raw - best, np.full(len(runs), np.nan)
        for rows in rows_by(runs.instance):
            if (positive := gap[rows][gap[rows] > 0]).size:
                self.scale[rows] = np.median(positive)
            if (failed := rows[np.isnan(raw[rows])]).size:
                best[failed] = np.where(np.isnan(best[failed]), _worst(raw[rows], raw), best[failed])
                gap[failed] = PENALTY * positive.max() if positive.size else np.nan
        if doubt:
            self.scale = _pooled(self.scale, runs.instance, gap > 0, doubt)
        known = self.scale[~np.isnan(self.scale)]
        self.scale[np.isnan(self.scale)] = np.median(known) if known.size else 1
        gap = np.where(np.isnan(gap), PENALTY * self.scale, gap)
        self.raw = np.where(runs.failed, best + gap, raw)
        if relative and (self.raw > 0).all() and (gap > 0).any():
            level = group_medians(runs.case, np.where(runs.failed, best, raw))[runs.case]
            self.scale = level * np.median((gap / level)[gap > 0])
        with np.errstate(over="ignore"):
            ratio = (gap / self.scale).clip(max=LARGEST_SCORE)
        self._knee = float(np.quantile(ratio[len(ratio) // 2 :], linear)) if linear else 0.0
        self._knee = min(self._knee, 1e6)
        self._softness = max(self._knee, SOFTNESS)
        beyond = (ratio - self._knee).clip(min=0)
        self.loss = ratio.clip(max=self._knee) + self._softness * np.log1p(beyond / self._softness)
        if self._knee:  # The model expects losses of about the usual size.
            unit = max(float(self.loss.std()) / USUAL_DEVIATION, 1)
            self.loss, self.scale = self.loss / unit, self.scale * unit

    def in_score_units(self, losses: Floats, fitted: Floats, rows: Flags) -> Floats:
        """The mean score to expect on the cases of `rows` from configurations with these `losses`.

        `fitted` is the loss that the same estimate gives to each of those rows. The result rises with
        the loss, and its level matches the scores seen there.
        """
        if self._knee:
            return np.mean(self.raw[rows] - self.scale[rows] * fitted) + np.mean(self.scale[rows]) * losses
        case = np.unique(self.runs.case[rows], return_inverse=True)[1]
        offset = group_means(case, self.loss[rows] - fitted)[case]
        slope = np.mean(self.scale[rows] * np.exp(offset / SOFTNESS))
        level = np.mean(self.raw[rows] - self.scale[rows] * np.exp((offset + fitted) / SOFTNESS) * SOFTNESS)
        return level + slope * np.exp(losses / SOFTNESS) * SOFTNESS


def _pooled(scale: Floats, instance: Integers, has_gap: Flags, doubt: float) -> Floats:
    """Each run's scale, drawn towards the common one by empirical Bayes on the logarithms."""
    rows = ~np.isnan(scale)
    _, first, place = np.unique(instance[rows], return_index=True, return_inverse=True)
    if len(first) < FEW_INSTANCES:
        return scale
    logs, errors = np.log(scale[rows][first]), doubt / np.bincount(place, has_gap[rows]).clip(min=1)
    between = max(logs.var(ddof=1) - errors.mean(), 0)
    common = np.average(logs, weights=1 / (between + errors))
    pooled = scale.copy()
    pooled[rows] = np.exp(common + (logs - common) * between / (between + errors))[place]
    return pooled


def _worst(*pools: Floats) -> float:
    """The worst score of the first pool that has one."""
    return next((float(np.nanmax(pool)) for pool in pools if not np.isnan(pool).all()), 0.0)
