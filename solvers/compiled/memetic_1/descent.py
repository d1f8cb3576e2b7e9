"""Local search on one order under one pair of weights, a job at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Integers, Order, Records, inline, kernel, records
from solvers.compiled.memetic_1.moves import (
    best_move_left,
    best_move_right,
    lay_out,
    new_line,
)
from solvers.compiled.operators import BACKWARD, FORWARD, SWAP, apply_move
from solvers.compiled.rng import Generator, below
from solvers.compiled.timing import Timing, completion_times, prepare, weighted


class Descent(NamedTuple):
    timing: Timing
    order: Order
    completion: Integers
    line: Records
    places: Integers  # by job: its position
    agenda: Order  # the jobs whose moves are worth a scan
    listed: NDArray[np.uint8]  # by job: whether it is on the agenda
    state: Records  # one element
    reach: int


def new_descent(timing: Timing, reach: int) -> Descent:
    size, whole = len(timing.jobs), np.int64
    return Descent(
        timing,
        np.zeros(size, np.uint32),
        np.zeros(size, whole),
        new_line(size),
        np.zeros(size, whole),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint8),
        records(1, on_earliness=whole, on_tardiness=whole, cost=np.float64, pending=whole),
        reach,
    )


@kernel
def cost_of(descent: Descent, order: Order) -> float:
    """The least weighted cost of any order under the descent's weights."""
    state = descent.state[0]
    prepare(descent.timing, order)
    earliness, tardiness = weighted(descent.timing, state.on_earliness, state.on_tardiness)
    return float(state.on_earliness) * earliness + float(state.on_tardiness) * tardiness


@kernel
def adopt(descent: Descent, cost: float) -> None:
    """Stand on the descent's order, which `cost_of` has just timed."""
    state, order = descent.state[0], descent.order
    state.cost = cost
    completion_times(descent.timing, order, descent.completion)
    lay_out(
        descent.line, descent.timing.jobs, order, descent.completion, (state.on_earliness, state.on_tardiness)
    )
    for position in range(len(order)):
        descent.places[order[position]] = position


@inline
def wake(descent: Descent, position: int) -> None:
    """Put the job there, and its two neighbours, on the agenda."""
    state = descent.state[0]
    for near in range(max(position - 1, 0), min(position + 2, len(descent.order))):
        job = descent.order[near]
        if not descent.listed[job]:
            descent.listed[job], descent.agenda[state.pending] = 1, job
            state.pending += 1


@kernel
def improve(descent: Descent, rng: Generator) -> tuple[bool, int]:
    """Scan a random job of the agenda. Returns whether the order improved, and the evaluations spent."""
    state = descent.state[0]
    drawn = below(rng, state.pending)
    job = descent.agenda[drawn]
    state.pending -= 1
    descent.agenda[drawn], descent.listed[job] = descent.agenda[state.pending], 0
    evaluations, side = 1, below(rng, 2)
    for turn in range(2):
        if turn == side:
            kind, first, last = best_move_left(descent.line, descent.places[job], descent.reach)
        else:
            kind, first, last = best_move_right(descent.line, descent.places[job], descent.reach)
        if first == last:
            continue
        apply_move(descent.order, kind, first, last)
        cost = cost_of(descent, descent.order)
        evaluations += 1
        if cost < state.cost:
            adopt(descent, cost)
            wake(descent, first)
            wake(descent, last)
            return True, evaluations
        apply_move(descent.order, kind if kind == SWAP else FORWARD + BACKWARD - kind, first, last)
    return False, evaluations
