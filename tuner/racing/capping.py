"""Adaptive capping: a run is stopped once it is clearly slower than the leaders were on its instance."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from tuner.experiments import Capping, Experiment, Outcome
from tuner.params import SearchParams


class Pacing:
    """Sets the bounds. The first run of each case in the search is its pacemaker, and is never capped.

    The other runs are bounded by the latest pacemakers on that instance. If there were none, they wait
    for their own. Only outcomes that the tuning waits for anyway are used, so timing changes no bound.

    Where times are noisy, a good configuration is often slow by chance. It is just as often fast, and fast
    runs are never cut short. So the slack follows how far runs have come in below their own pacemaker,
    and pacemakers above their pace. Neither happens often for another reason once leaders set the pace.
    """

    def __init__(self, capping: Capping, params: SearchParams) -> None:
        self._capping, self._params = capping, params
        self._pacemakers: defaultdict[int, list[int]] = defaultdict(list)
        self._log_times: dict[int, float] = {}
        self._waiting: dict[int, tuple[list[Experiment], float]] = {}
        self._ready: list[Experiment] = []
        self._lowered: dict[int, float] = {}
        self._own_pacemaker: dict[int, int] = {}
        self._paces: dict[int, float] = {}

    def add_case(self, experiments: list[Experiment], known: int, *, has_leader: bool) -> None:
        """Take the runs of one case. Outcomes before the index `known` are in.

        It `has_leader` if its pacemaker was chosen for its results.
        """
        first, *others = experiments
        earlier = [index for index in self._pacemakers[first.instance] if index < known]
        self._pacemakers[first.instance].append(first.index)
        self._own_pacemaker.update((other.index, first.index) for other in others if has_leader)
        self._ready.append(replace(first, bound=self._capping.limit))
        if earlier:
            pace = fmean(self._log_times[index] for index in earlier[-self._params.pacemakers :])
            self._paces[first.index] = pace
            self._release(others, self._slack(known), pace)
        else:
            self._waiting[first.index] = others, self._slack(known)

    def take(self) -> Iterator[Experiment]:
        """The experiments that have their bounds by now."""
        ready, self._ready = self._ready, []
        return iter(ready)

    def note(self, index: int, outcome: Outcome) -> Outcome:
        """The outcome, marked as capped if it reached a lowered bound."""
        seconds, taken = outcome.score if outcome.seconds is None else outcome.seconds, self._capping.limit
        if outcome.score is not None and seconds is not None and 0 <= seconds < math.inf:
            taken = max(seconds, 10**-self._capping.digits / 2)
        self._log_times[index] = math.log(taken)
        if index in self._waiting:
            self._release(*self._waiting.pop(index), self._log_times[index])
        bound = self._lowered.pop(index, math.inf)
        return replace(outcome, seconds=seconds, capped=outcome.capped or (seconds or 0) >= bound)

    def _slack(self, known: int) -> float:
        """Until runs show the deviation, an assumed one counts as one run."""
        params, times = self._params, self._log_times
        latest = range(max(known - params.slack_runs, 0), known)
        gaps = [times[self._own_pacemaker[run]] - times[run] for run in latest if run in self._own_pacemaker]
        gaps += [times[run] - self._paces[run] for run in latest if run in self._paces]
        squares = params.first_deviation**2 + 2 * sum(gap * gap for gap in gaps if gap > 0)
        deviation = math.sqrt(squares / (1 + len(gaps)))
        return max(params.slack, math.exp(min(params.slack_deviations * deviation, 100)))

    def _release(self, experiments: list[Experiment], slack: float, log_pace: float) -> None:
        unit, limit = 10**self._capping.digits, self._capping.limit
        bound = min(max(math.ceil(round(min(slack * math.exp(log_pace), limit) * unit, 6)), 1) / unit, limit)
        self._ready += [replace(experiment, bound=bound) for experiment in experiments]
        if bound < limit:
            self._lowered.update((experiment.index, bound) for experiment in experiments)
