"""Adaptive capping: a run is stopped once it is clearly slower than the leaders were on its instance."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tuner.experiments import Capping, Experiment, Outcome
from tuner.params import SearchParams


class Pacing:
    """Sets the bounds. The first run of each case in the search is its pacemaker, and is never capped.

    The other runs are bounded by the latest pacemakers on that instance. If there were none, they wait
    for their own. Only outcomes that the tuning waits for anyway are used, so timing changes no bound.

    Where times are noisy, a good configuration is often slow by chance. It is just as often fast, and fast
    runs are never cut short. So the slack follows how far runs have come in below their pace.
    """

    def __init__(self, capping: Capping, params: SearchParams) -> None:
        self._capping, self._params = capping, params
        self._pacemakers: defaultdict[int, list[int]] = defaultdict(list)
        self._times: dict[int, float] = {}
        self._waiting: dict[int, tuple[list[Experiment], float]] = {}
        self._ready: list[Experiment] = []
        self._lowered: dict[int, float] = {}
        self._paces: dict[int, float] = {}
        self._leads: dict[int, float] = {}

    def add_case(self, experiments: list[Experiment], known: int) -> None:
        """Take the runs of one case. Outcomes before the index `known` are in."""
        first, *others = experiments
        earlier = [index for index in self._pacemakers[first.instance] if index < known][
            -self._params.pacemakers :
        ]
        self._pacemakers[first.instance].append(first.index)
        self._times[first.index] = self._capping.limit
        self._ready.append(replace(first, bound=self._capping.limit))
        if earlier:
            pace = np.exp(np.log([self._times[index] for index in earlier]).mean())
            self._release(others, self._slack(known), float(pace))
        else:
            self._waiting[first.index] = others, self._slack(known)

    def take(self) -> Iterator[Experiment]:
        """The experiments that have their bounds by now."""
        ready, self._ready = self._ready, []
        return iter(ready)

    def note(self, index: int, outcome: Outcome) -> Outcome:
        """The outcome, marked as capped if it reached a lowered bound."""
        seconds = outcome.score if outcome.seconds is None else outcome.seconds
        is_timed = outcome.score is not None and seconds is not None and 0 <= seconds < math.inf
        taken = max(seconds or 0, 10**-self._capping.digits / 2) if is_timed else self._capping.limit
        if index in self._times:
            self._times[index] = taken
            self._release(*self._waiting.pop(index, ([], 1)), taken)
        elif index in self._paces:
            self._leads[index] = max(math.log(self._paces.pop(index) / taken), 0)
        bound = self._lowered.pop(index, math.inf)
        return replace(outcome, seconds=seconds, capped=outcome.capped or (seconds or 0) >= bound)

    def _slack(self, known: int) -> float:
        """One made-up run with a deviation of 1 keeps the first bounds wide."""
        params = self._params
        latest = range(max(known - params.slack_runs, 0), known)
        leads = [self._leads[index] for index in latest if index in self._leads]
        deviation = math.sqrt((1 + 2 * sum(lead * lead for lead in leads)) / (1 + len(leads)))
        return max(params.slack, math.exp(params.slack_deviations * deviation))

    def _release(self, experiments: list[Experiment], slack: float, pace: float) -> None:
        unit = 10**self._capping.digits
        bound = min(max(math.ceil(round(slack * pace * unit, 9)), 1) / unit, self._capping.limit)
        self._paces.update((experiment.index, pace) for experiment in experiments)
        self._ready += [replace(experiment, bound=bound) for experiment in experiments]
        if bound < self._capping.limit:
            self._lowered.update((experiment.index, bound) for experiment in experiments)
