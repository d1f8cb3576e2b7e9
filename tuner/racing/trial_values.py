"""The value that a trial ends with."""

import math

import numpy as np

from tuner.history.runs import group_means
from tuner.surrogates.posterior import Posterior


class TrialValues:
    """Puts trials that met different cases, and that stop at different times, on one scale.

    A trial's value is the leader's level, plus how far the trial's own runs trailed the leader once the
    difficulty of their cases is taken out. The level starts at the first leader's expected score, and
    falls by what later leaders gain on that one. It never rises, and no trial lies below it. So an early
    stroke of luck cannot pass the winner, whose value is just under the last level.

    Differences within the noise of one run count as none. Optuna's importances look at the best tenth of
    the trials and at all that tie with them, and would otherwise explain a handful picked by chance.
    """

    def __init__(self) -> None:
        self._levels: dict[int, float] = {}
        self.level = math.inf

    def update(self, posterior: Posterior) -> dict[int, float]:
        """The value of every configuration in the window of the latest `posterior`."""
        scores, (trials, mean, *_) = posterior.scores, posterior.standing
        row, everything = trials.searchsorted(scores.runs.trial), np.full(len(scores.runs), True)
        # The model's own estimate would be smooth in parameters that do nothing, and so mislead a sampler.
        residuals = scores.loss - mean[row]
        residuals -= group_means(scores.runs.case, residuals)[scores.runs.case]
        own = mean + group_means(row, residuals)
        leader = int(trials.searchsorted(posterior.ranking[0])) if posterior.ranking else 0
        blurred = mean[leader : leader + 1] + posterior.noise
        expected, shown, (limit,) = (
            scores.in_score_units(losses, mean[row], everything) for losses in (mean, own, blurred)
        )
        level = self._level_of(
            int(trials[leader]), dict(zip(trials.tolist(), expected.tolist(), strict=True))
        )
        if level < self.level - (limit - expected[leader]):
            self.level = level
        values = self.level + np.where(shown > limit, shown - expected[leader], 0)
        return dict(zip(trials.tolist(), values.tolist(), strict=True))

    def _level_of(self, leader: int, expected: dict[int, float]) -> float:
        """The level of the earliest leader that is still in the window, less what `leader` gains on it."""
        self._levels = {trial: level for trial, level in self._levels.items() if trial in expected}
        first, start = next(iter(self._levels.items()), (leader, min(expected[leader], self.level)))
        level = start + expected[leader] - expected[first]
        self._levels.setdefault(leader, level)
        return level

    def of_finalists(self, means: dict[int, float], winner: int) -> dict[int, float]:
        """The values of the winner and the other finalists, from their `means` in the final race."""
        values = {each: self.level + max(mean - means.get(winner, mean), 0) for each, mean in means.items()}
        return values | {winner: self.level - max(1e-9 * abs(self.level), 1e-300)}
