"""What the rest of a budget buys at the end of a tuning."""

from collections.abc import Sequence

import numpy as np

from tuner.history.runs import Runs
from tuner.racing.budget import Budget


class Allowance:
    """What is left of `budget` after `runs`. The runs of the `leaders` show what the next ones will cost."""

    def __init__(self, budget: Budget, runs: Runs, leaders: Sequence[int]) -> None:
        self._budget, self._runs, self._leaders = budget, runs, leaders

    def _price(self, trials: Sequence[int]) -> float:
        """What one run of each of `trials` is expected to cost. One that has not run is like a leader."""
        runs, prices = self._runs, self._budget.prices(self._runs)
        pools = [(runs.trial == trial) & ~runs.capped for trial in trials]
        like = np.isin(runs.trial, self._leaders) & ~runs.capped
        usual = prices[like].mean() if like.any() else prices.mean()
        return max(sum((prices[own].sum() + usual) / (own.sum() + 1) for own in pools), 1e-300)

    def affordable(self, trials: Sequence[int]) -> int:
        """How many more cases all of `trials` can have."""
        return int(np.clip(self._budget.left(self._runs) / self._price(trials) + 1e-9, 0, 10**6))

    def in_time(self, trials: Sequence[int], instances: Sequence[int]) -> list[int]:
        """As many of `instances` as the time allows, given that a new one may be as slow as any."""
        if self._budget.seconds is None or not (prices := self._budget.by_instance(self._runs)).any():
            return list(instances)
        prices = np.where(np.isin(np.arange(len(prices)), self._runs.instance), prices, prices.max())
        each = prices[list(instances)] * self._price(trials) / self._budget.prices(self._runs).mean()
        each = np.maximum(each, prices[list(instances)] * len(trials) / 2)
        left = self._budget.left(self._runs)  # The prices may be too low by half.
        fits_one = any(max(each[0], prices[first] * len(trials)) <= left for first in instances[:1])
        return list(instances[: max(int((each.cumsum() <= left / 2).sum()), fits_one)])
