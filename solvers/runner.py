"""Drives a compiled search in short slices, between which Python reads the clock and hears Ctrl-C.

Slices only pause the search, so a run depends on its evaluations alone and not on where the pauses fell.
"""

import math
from collections.abc import Sequence

from instances import Instance
from solvers.budget import MAX_EVALUATIONS, Budget
from solvers.clock import Clock, cpu_clock
from solvers.compiled.archive import with_room
from solvers.compiled.assembly import Search
from solvers.compiled.points import objectives
from solvers.result import Checkpoint, Genotypes, Result

_LONGEST_SLICE = 0.05
_SHORTEST_SHARE = 0.002  # of the time up to the next stop, which bounds the overshoot


class Runner:
    """One run. `clock` gives CPU seconds; `spent` is the time that an abandoned attempt has used."""

    def __init__(self, search: Search, spent: float = 0.0, clock: Clock | None = None) -> None:
        self._advance, self._archive = search
        self._advance(self._archive, 0, 0)  # compiles, before the clock starts
        self._clock = clock or cpu_clock()
        self._started = self._clock() - spent
        self._untimed_steps = 0
        self._steps, self._seconds_per_step, self._is_over = 0, math.inf, False

    @property
    def seconds(self) -> float:
        return self._clock() - self._started

    @property
    def evaluations(self) -> int:
        return int(self._archive.tally["evaluations"][0])

    def run(self, instance: Instance, budget: Budget, fractions: Sequence[float]) -> Result:
        checkpoints = [self._run_to(budget, fraction) for fraction in fractions]
        final, archive = self._run_to(budget, 1.0), self._archive
        tally = archive.tally[0]
        return Result(
            instance,
            final.points,
            final.evaluations,
            final.cpu_seconds,
            float(tally["decoded_points"] / tally["decoded_orders"]),
            tuple(checkpoints),
            Genotypes(archive.points["owner"][: tally["points"]].copy(), archive.orders, archive.completions),
        )

    def _run_to(self, budget: Budget, fraction: float) -> Checkpoint:
        deadline = budget.seconds * fraction if budget.seconds else math.inf
        limit = max(round(budget.evaluations * fraction), 1) if budget.evaluations else MAX_EVALUATIONS
        now = self.seconds
        while not self._is_over and self.evaluations < limit and (now < deadline or not self._steps):
            now = self._slice(now, deadline, limit)
        points = objectives(self._archive.points[: self._archive.tally["points"][0]])
        return Checkpoint(fraction, self.evaluations, now, points)

    def _slice(self, now: float, deadline: float, limit: int) -> float:
        # Steps vary in cost, so a slice aims at half the time left, and at most doubles the steps so far.
        seconds = min(_LONGEST_SLICE, max((deadline - now) / 2, deadline * _SHORTEST_SHARE))
        steps = max(1, min(int(seconds / self._seconds_per_step), self._steps))
        self._archive = with_room(self._archive)
        taken, later = self._advance(self._archive, steps, limit), self.seconds
        self._is_over = taken < 0
        if taken > 0:
            self._steps += taken
            self._untimed_steps += taken
            if later > now:  # A coarse clock stands still, which does not make steps free.
                self._seconds_per_step, self._untimed_steps = (later - now) / self._untimed_steps, 0
        return later
