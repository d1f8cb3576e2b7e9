"""Local search on a line, a job at a time, and the kicks that take it out of a local optimum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Order, Records, at, inline, kernel, records
from solvers.compiled.memetic.line import NEVER, Line, may_wait, new_line, try_move
from solvers.compiled.memetic.pricing import best_move
from solvers.compiled.operators import STAY, two_near
from solvers.compiled.rng import Generator, below
from solvers.compiled.timing import Timing

_LONGEST_TIMED = 256  # jobs that a kick may have timed anew
_FAR_EVERY = 5  # kicks


class Descent(NamedTuple):
    line: Line
    kept: Records  # the stops before the kick
    agenda: Order  # the jobs whose moves are worth a scan
    listed: NDArray[np.uint8]  # by job: whether it is on the agenda
    state: Records  # one element


def new_descent(timing: Timing) -> Descent:
    line, size = new_line(timing), len(timing.jobs)
    state = records(1, pending=np.int64, kept_cost=np.float64)
    return Descent(line, line.stops.copy(), np.zeros(size, np.uint32), np.zeros(size, np.uint8), state)


@inline
def wake(descent: Descent, first: int, last: int) -> None:
    """Put the jobs at these positions on the agenda."""
    state = descent.state[0]
    for position in range(max(first, 1), min(last, len(descent.agenda)) + 1):
        job = np.uint64(at(descent.line.stops, position).job)
        if not descent.listed[job]:
            descent.listed[job], descent.agenda[np.uint64(state.pending)] = 1, job
            state.pending += 1


@inline
def round_off(descent: Descent) -> float:
    """A change in cost must pass this to count. Costs are whole numbers, but held as floats."""
    return max(0.5, descent.line.state[0].cost * 2.0**-46)


@kernel
def improve(descent: Descent, rng: Generator, span: int, reach: int) -> None:
    """Scan a random job of the agenda, and make its best move."""
    state, line = descent.state[0], descent.line
    drawn = below(rng, state.pending)
    job = at(descent.agenda, drawn)
    state.pending -= 1
    descent.agenda[np.uint64(drawn)], descent.listed[job] = at(descent.agenda, state.pending), 0
    position, least = line.places[job], -round_off(descent)
    one, other = (
        best_move(line.stops, position, -1, span, reach),
        best_move(line.stops, position, 1, span, reach),
    )
    for kind, target, price in (one, other) if one[2] <= other[2] else (other, one):
        if price < least and _move(descent, kind, min(position, target), max(position, target), least, 2**31):
            return


@kernel
def _move(descent: Descent, kind: int, first: int, last: int, to_beat: float, longest: int) -> bool:
    if not try_move(descent.line, kind, first, last, to_beat, longest):
        return False
    wake(descent, first - 1, first + 1)
    wake(descent, last - 1, last + 1)
    return True


@kernel
def kick(descent: Descent, rng: Generator, moves: int, span: int) -> None:
    """Up to so many random moves around one place."""
    size = len(descent.agenda)
    # Some kicks reach far: around a common due date, a job's only other good place is on the other side.
    centre, span = below(rng, size), span if below(rng, _FAR_EVERY) else _LONGEST_TIMED
    for _ in range(1 + below(rng, moves)):
        first, last = two_near(rng, size, centre, span)
        _move(descent, below(rng, 3), first + 1, last + 1, NEVER, _LONGEST_TIMED)


@kernel
def settle(descent: Descent, tolerated: float) -> None:
    """Keep what has changed if it costs at most `tolerated` more, and else go back."""
    line, state = descent.line, descent.line.state[0]
    if state.low <= state.high and may_wait(line):
        try_move(line, STAY, state.low, state.high, -round_off(descent), _LONGEST_TIMED // 2)
    if state.cost <= descent.state[0].kept_cost + tolerated:
        for position in range(state.low, state.high + 1):
            descent.kept[np.uint64(position)] = at(line.stops, position)
    else:
        state.cost = descent.state[0].kept_cost
        for position in range(state.low, state.high + 1):
            line.stops[np.uint64(position)] = at(descent.kept, position)
            line.places[np.uint64(at(descent.kept, position).job)] = position
    descent.state[0].kept_cost, state.low, state.high = state.cost, len(line.stops), 0
