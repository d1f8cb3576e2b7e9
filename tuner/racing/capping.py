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
    """

    def __init__(self, capping: Capping, params: SearchParams) -> None:
        self._capping, self._params = capping, params
        self._pacemakers: defaultdict[int, list[int]] = defaultdict(list)
        self._times: dict[int, float] = {}
        self._waiting: defaultdict[int, list[Experiment]] = defaultdict(list)
        self._ready: list[Experiment] = []
        self._lowered: dict[int, float] = {}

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
            self._release(others, float(np.mean([self._times[index] for index in earlier])))
        else:
            self._waiting[first.index] = others

    def take(self) -> Iterator[Experiment]:
        """The experiments that have their bounds by now."""
        ready, self._ready = self._ready, []
        return iter(ready)

    def note(self, index: int, outcome: Outcome) -> Outcome:
        """The outcome, marked as capped if it reached a lowered bound."""
        seconds = outcome.score if outcome.seconds is None else outcome.seconds
        if index in self._times:
            if outcome.score is not None and seconds is not None and 0 <= seconds < math.inf:
                self._times[index] = seconds
            self._release(self._waiting.pop(index, []), self._times[index])
        bound = self._lowered.pop(index, math.inf)
        return replace(outcome, seconds=seconds, capped=outcome.capped or (seconds or 0) >= bound)

    def _release(self, experiments: list[Experiment], pace: float) -> None:
        unit = 10**self._capping.digits
        bound = min(max(math.ceil(self._params.slack * pace * unit), 1) / unit, self._capping.limit)
        self._ready += [replace(experiment, bound=bound) for experiment in experiments]
        if bound < self._capping.limit:
            self._lowered.update((experiment.index, bound) for experiment in experiments)
