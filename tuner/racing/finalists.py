"""Who stays in the final race, who wins it, and by how much against the default."""

import math
from collections.abc import Collection, Sequence

from scipy.special import stdtrit

from tuner.experiments import Goal
from tuner.history.runs import Runs
from tuner.params import SearchParams
from tuner.racing.interval import difference
from tuner.racing.ranking import Ranking
from tuner.result import Difference


class Finalists:
    """The `entered` configurations of a final race that is planned to have so many `cases`.

    The race is looked at a few times on the way. To keep its level, the interval against the `default` pays
    for each look with a fixed share of its risk.

    Attributes:
        looks: After how many cases each of the looks to come is due.
        ranking: By the runs that were last judged.
    """

    def __init__(
        self, entered: Sequence[int], default: int | None, cases: int, goal: Goal, params: SearchParams
    ) -> None:
        self.entered, self.default, self._goal, self._params = list(entered), default, goal, params
        due = {max(math.ceil(share * cases), params.first_look) for share in params.looks}
        self.looks = sorted(look for look in due if 2 * look <= cases + 1 and len(entered) > 1)
        self._last_risk = 1 - params.look_risk * len(self.looks)
        self._left: list[int] = []
        self.ranking: Ranking | None = None

    @property
    def staying(self) -> list[int]:
        """Those that have not left."""
        return [trial for trial in self.entered if trial not in self._left]

    @property
    def is_decided(self) -> bool:
        """Whether all but one have left."""
        return bool(self._left) and len(self.staying) == 1

    def judge(self, runs: Runs, rejected: Collection[int]) -> Ranking:
        """Rank the finalists by their `runs` in this race."""
        self.ranking = Ranking(self.entered, runs, self._goal, rejected, self._left)
        return self.ranking

    def look(self, runs: Runs, rejected: Collection[int]) -> None:
        """Let those leave that are clearly behind a leader which has never failed."""
        self.looks.pop(0)
        ranking = self.judge(runs, rejected)
        if not ranking.order or (leader := ranking.order[0]) in self._left or ranking.failures(leader)[0]:
            return
        for trial in (trial for trial in self.staying if trial != leader):
            errors, cases = ranking.behind(trial, leader)
            is_behind = cases > 1 and errors > stdtrit(cases - 1, 1 - self._params.drop_level)
            if trial in rejected or (is_behind and self._may_leave(trial)):
                self._left.append(trial)

    def break_tie(self, preferred: Sequence[int]) -> None:
        """Order by `preferred` those that are about as good as the best, and ahead of the default."""
        assert self.ranking is not None
        ranking, order = self.ranking, self.ranking.order
        ahead = order[: order.index(self.default)] if self.default in order else order
        tied = [
            trial
            for trial in preferred
            if trial in ahead
            and trial not in self._left
            and ranking.behind(trial, order[0])[0] < self._params.tie_errors
            and ranking.failures(trial)[0] <= ranking.failures(order[0])[0]
        ]
        ranking.order = [*tied, *(trial for trial in order if trial not in tied)]

    def versus_default(self, trial: int) -> Difference | None:
        """None unless both have run in this race."""
        ranking = self.ranking
        if ranking is None or self.default is None or not {trial, self.default} <= ranking.values.keys():
            return None
        is_early = trial in self._left or self.default in self._left or self.is_decided
        return self._difference(trial, self._params.look_risk if is_early else self._last_risk)

    def _may_leave(self, trial: int) -> bool:
        """The default stays until the interval shows that it is behind every finalist that may yet win."""
        if trial != self.default:
            return True
        others = (self._difference(other, self._params.look_risk) for other in self.staying if other != trial)
        return all(found.high is None or found.high < 0 for found in others)

    def _difference(self, trial: int, risk: float) -> Difference:
        assert self.ranking is not None
        assert self.default is not None
        failed = sum(self.ranking.failures(each)[0] for each in {trial, self.default})
        challengers = max(len(self.entered) - 1, 1)
        return difference(*self.ranking.raw_scores(trial, self.default), challengers / risk, failed)
