"""The encoding of plain NSGA-II: a genotype is an order with its times, and so a single point.

A block is a stretch of jobs with no idle time between them. Operators write the completion times that they
want. Evaluation pushes any job that would start too soon to its earliest feasible time.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.evolution.roles import EVALUATE, FOUND, MUTATE, RECOMBINE, Pool
from solvers.compiled.jit import Integers, Order, Records, inline, kernel
from solvers.compiled.operators import reinsert, swap, two_point
from solvers.compiled.points import put
from solvers.compiled.rng import Generator, below, two_below, uniform
from solvers.compiled.timing import Timing, completion_times, prepare, weighted

_WEIGHT_STEPS = 2**20


class Timed(NamedTuple):
    timing: Timing
    between: bool
    swap_share: float
    order_share: float  # swap and reinsert together; the rest goes to the sub-block move
    last_due: int
    missing: NDArray[np.uint8]
    scratch: Integers  # idle times by job in a crossover, first positions of blocks in a mutation


def new_timed(timing: Timing, parameters: Mapping[str, Any]) -> Timed:
    swaps, reinserts = parameters["swap_weight"], parameters["reinsert_weight"]
    total, size = swaps + reinserts + parameters["move_weight"], len(timing.jobs)
    return Timed(
        timing,
        parameters["crossover"] == "between",
        swaps / total,
        (swaps + reinserts) / total,
        int(timing.jobs["due"].max()),
        np.zeros(size, np.uint8),
        np.zeros(size, np.int64),
    )


@FOUND.played_by(Timed)
def found(encoding: Timed, pool: Pool, slot: int, rng: Generator) -> None:
    on_earliness = 1 + below(rng, _WEIGHT_STEPS - 1)
    prepare(encoding.timing, pool.orders[slot])
    weighted(encoding.timing, on_earliness, _WEIGHT_STEPS - on_earliness)
    completion_times(encoding.timing, pool.orders[slot], pool.completions[slot])


@RECOMBINE.played_by(Timed)
def recombine(encoding: Timed, pool: Pool, parent: int, mate: int, start: int, stop: int, child: int) -> None:
    """Each job brings along the idle time before it in the parent that it comes from."""
    jobs, orders, idle = encoding.timing.jobs, pool.orders, encoding.scratch
    two_point(orders[parent], orders[mate], start, stop, encoding.between, orders[child], encoding.missing)
    _read_idle(jobs, orders[mate], pool.completions[mate], 0, len(jobs), idle)
    if encoding.between:
        _read_idle(jobs, orders[parent], pool.completions[parent], start, stop, idle)
    else:
        _read_idle(jobs, orders[parent], pool.completions[parent], 0, start, idle)
        _read_idle(jobs, orders[parent], pool.completions[parent], stop, len(jobs), idle)
    order, completion, end = orders[child], pool.completions[child], 0
    for position in range(len(order)):
        # Waiting past the last due date gains nothing, and unchecked it could grow until it overflows.
        job, wanted = jobs[order[position]], min(end + idle[order[position]], encoding.last_due)
        completion[position] = end = max(end, job.release, wanted) + job.processing


@MUTATE.played_by(Timed)
def mutate(encoding: Timed, pool: Pool, slot: int, rng: Generator) -> bool:
    order, completion, draw = pool.orders[slot], pool.completions[slot], uniform(rng)
    if draw < encoding.order_share:
        return _reorder_block(encoding, order, completion, draw < encoding.swap_share, rng)
    return _move_sub_block(encoding, order, completion, rng)


@EVALUATE.played_by(Timed)
def evaluate(encoding: Timed, pool: Pool, slot: int) -> int:
    order, completion = pool.orders[slot], pool.completions[slot]
    end = earliness = tardiness = 0
    for position in range(len(order)):
        job = encoding.timing.jobs[order[position]]
        completion[position] = end = max(max(end, job.release) + job.processing, completion[position])
        earliness += job.alpha * max(job.due - end, 0)
        tardiness += job.beta * max(end - job.due, 0)
    put(pool.points[slot], 0, (earliness, tardiness))
    return 1


@inline
def _idle_before(jobs: Records, order: Order, completion: Integers, position: int) -> int:
    start = completion[np.uint64(position)] - jobs[order[np.uint64(position)]].processing
    return start - completion[np.uint64(position - 1)] if position else start


@inline
def _read_idle(
    jobs: Records, order: Order, completion: Integers, start: int, stop: int, idle: Integers
) -> None:
    for position in range(start, stop):
        idle[order[np.uint64(position)]] = _idle_before(jobs, order, completion, position)


@inline
def _block_stop(jobs: Records, order: Order, completion: Integers, position: int) -> int:
    position += 1
    while position < len(order) and _idle_before(jobs, order, completion, position) == 0:
        position += 1
    return position


@kernel
def _reorder_block(
    encoding: Timed, order: Order, completion: Integers, swapping: bool, rng: Generator
) -> bool:
    """Swap or reinsert within a random block of two or more jobs. The block keeps its start."""
    jobs, starts = encoding.timing.jobs, encoding.scratch
    blocks, opens = 0, True
    for position in range(1, len(order)):
        joined = _idle_before(jobs, order, completion, position) == 0
        starts[np.uint64(blocks)] = position - 1
        blocks += opens & joined
        opens = not joined
    if blocks == 0:
        return False
    start = starts[below(rng, blocks)]
    first, second = two_below(rng, _block_stop(jobs, order, completion, start) - start)
    low, high = start + min(first, second), start + max(first, second)
    end = completion[low] - jobs[order[low]].processing
    if swapping:
        swap(order, low, high)
    else:
        reinsert(order, start + first, start + second)
    for position in range(low, high + 1):
        end += jobs[order[np.uint64(position)]].processing
        completion[np.uint64(position)] = end
    return True


@kernel
def _move_sub_block(encoding: Timed, order: Order, completion: Integers, rng: Generator) -> bool:
    """Shift a block's head up to a random job left, or its tail from that job right, into the idle time."""
    jobs, position = encoding.timing.jobs, below(rng, len(order))
    start, stop = position, position + 1
    if below(rng, 2):
        while start and _idle_before(jobs, order, completion, start) == 0:
            start -= 1
        room, direction = _idle_before(jobs, order, completion, start), -1
    else:
        stop, direction = _block_stop(jobs, order, completion, position), 1
        if stop < len(order):
            room = _idle_before(jobs, order, completion, stop)
        else:
            room = encoding.last_due - completion[position]
    if room <= 0:
        return False
    shift = direction * min(1 + int(uniform(rng) * room), room)
    for moved in range(start, stop):
        completion[np.uint64(moved)] += shift
    return True
