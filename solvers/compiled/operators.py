"""Operators on job orders."""

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.jit import Floats, Order, Records, at, inline, kernel
from solvers.compiled.rng import Generator, below, two_below

FORWARD, BACKWARD, SWAP, STAY = range(4)  # the first job goes last; the last goes first; they change places


@inline
def copy(source: Records, target: Records) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def shuffle(order: Order, rng: Generator) -> None:
    """Fill `order` with a uniformly random permutation."""
    for position in range(len(order)):
        other = below(rng, position + 1)
        order[position] = order[other]
        order[other] = position


@inline
def swap(order: Order, first: int, second: int) -> None:
    order[first], order[second] = order[second], order[first]


@inline
def reinsert(order: Order, source: int, target: int) -> None:
    """Extract the job at `source` and insert it so that it stands at `target`."""
    job = order[source]
    for position in range(source, target):
        order[np.uint64(position)] = order[np.uint64(position + 1)]
    for position in range(source, target, -1):
        order[np.uint64(position)] = order[np.uint64(position - 1)]
    order[target] = job


@inline
def apply_move(order: Order, kind: int, first: int, last: int) -> None:
    if kind == SWAP:
        swap(order, first, last)
    elif kind != STAY:
        reinsert(order, first if kind == FORWARD else last, last if kind == FORWARD else first)


@kernel
def two_point(
    parent: Order, mate: Order, start: int, stop: int, between: bool, child: Order, missing: NDArray[np.uint8]
) -> None:
    """Two-point crossover. The child keeps the parent's jobs in [start, stop) if `between`, else the others.

    The rest follow in the mate's order. On return, `missing` marks the jobs that came from the mate.
    """
    size = len(parent)
    for job in range(size):
        missing[job] = between
    for position in range(start, stop):
        missing[parent[np.uint64(position)]] = not between
    source = 0
    if between:
        source = _fill(child[:start], mate, source, missing)
        copy(parent[start:stop], child[start:stop])
        _fill(child[stop:], mate, source, missing)
    else:
        copy(parent, child)
        _fill(child[start:stop], mate, source, missing)


@inline
def _fill(gap: Order, mate: Order, source: int, missing: NDArray[np.uint8]) -> int:
    filled = 0
    while filled < len(gap):
        job = mate[np.uint64(source)]
        gap[np.uint64(filled)] = job
        filled += int(np.int64(missing[job]))
        source += 1
    return source


@inline
def two_near(rng: Generator, size: int, centre: int, span: int) -> tuple[int, int]:
    """Two rising positions in a window of `span` around `centre`."""
    span = min(span, size)
    start = min(max(centre - span // 2, 0), size - span)
    first, second = two_below(rng, span)
    return start + min(first, second), start + max(first, second)


@kernel
def sort_by(order: Order, keys: Floats) -> None:
    """Shell's sort of the jobs by their keys. numba's own sorts allocate."""
    gap = len(order)
    while gap > 1:
        gap = max(gap * 4 // 9, 1)
        for position in range(gap, len(order)):
            job, hole = order[position], position
            while hole >= gap and keys[at(order, hole - gap)] > keys[job]:
                order[np.uint64(hole)] = at(order, hole - gap)
                hole -= gap
            order[np.uint64(hole)] = job
