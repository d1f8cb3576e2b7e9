"""A starting order from the relaxation in which jobs may be split over slots of time.

Each unit of a job's work pays its share of what the job would cost in that slot, and a slot holds so much
work. That is a transportation problem. The longer the list, the less splitting matters, so its optimum
settles which jobs come early or late: the very decision that local search finds hardest.

It is solved exactly, a job a step, by shortest augmenting paths over the slots. `handover[k, l]` is the least
extra cost of taking a unit of work from slot k to slot l, and the slots' prices keep those lengths from being
negative. Costs are integers, so that the inner loops compile to vector instructions and yet give the same
result on every processor.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Floats, Integers, Order, Records, at, inline, kernel, records
from solvers.compiled.memetic.grids import ANY, NEVER_EARLY, SOONEST, new_grids
from solvers.compiled.memetic.line import Line, cost_at
from solvers.compiled.rng import Generator, uniform

_MOST_JOBS = 6000  # of a longer list, a sample sets the prices
_BITS = 11  # a distance is shifted by so much, and the bits below it break ties
_SLOT, _FULL = (1 << _BITS - 1) - 1, 1 << _BITS - 1
_DEAREST, _BARRED, _CLOSED = 2.0**40, 1 << 48, 1 << 62
_UNITS = 16  # of work in a job of mean length. Finer units only make for more and thinner paths.


class Transport(NamedTuple):
    grids: Records
    costs: np.ndarray  # by sampled job and slot, for a unit of work
    handover: np.ndarray
    prices: Integers
    labels: Integers
    marks: Integers  # by slot: what breaks its ties, or that it is closed
    visited: Integers  # the slots in the order in which they were closed, from 1
    slots: Records  # the room left, and the first piece
    pieces: Records  # so much of a sampled job's work in one slot; `next` chains a slot's, or the free ones
    sample: Order
    keys: Floats
    state: Records  # one element


def new_transport(jobs: Records, count: int) -> Transport:
    whole, size, count = np.int64, min(len(jobs), _MOST_JOBS), min(len(jobs), count)
    # The most urgent come first: each later job then disturbs few of those already placed.
    urgent = np.argsort(-(jobs["alpha"] + jobs["beta"]) / (jobs["processing"] + 1e-9), kind="stable")
    return Transport(
        new_grids(jobs, count),
        np.zeros((size + 1, count), whole),
        np.zeros((count, count), whole),
        np.zeros(count, whole),
        np.zeros(count, whole),
        np.zeros(count, whole),
        np.zeros(count + 1, whole),
        records(count, room=whole, first=whole),
        records(4 * size + 8 * count, job=whole, work=whole, next=whole),
        urgent[np.arange(size) * len(jobs) // size].astype(np.uint32),
        np.zeros(len(jobs)),
        records(1, grid=whole, placed=whole, free=whole, spare=whole, scale=np.float64, units=np.float64),
    )


@kernel
def _empty(transport: Transport, line: Line) -> None:
    """Empty the slots, for the line's weights."""
    state, weights = transport.state[0], line.state[0]
    state.grid = SOONEST if weights.on_earliness == 0 else NEVER_EARLY if weights.on_tardiness == 0 else ANY
    grid, dearest, work = transport.grids[state.grid], 1.0, 1.0
    for number in range(len(line.jobs)):
        job = line.jobs[number]
        worst = max(cost_at(job, grid[0].start), cost_at(job, grid[len(grid) - 1].end + job.processing))
        dearest, work = max(dearest, worst / max(job.processing, 1.0)), work + job.processing
    room = int(_UNITS * len(transport.sample) * grid[0].capacity / work) + 1
    state.units = room / max(grid[0].capacity, 1e-9) * len(line.jobs) / len(transport.sample)
    state.free, state.spare, state.scale = 0, len(transport.pieces), _DEAREST / dearest
    for piece in range(len(transport.pieces)):
        transport.pieces[piece].next = piece + 1
    for slot in range(len(grid)):
        transport.prices[slot], transport.slots[slot].first = 0, -1
        transport.slots[slot].room = room if slot + 1 < len(grid) else _CLOSED
        _price_handovers(transport, slot)


@kernel
def go_on(transport: Transport, line: Line, rng: Generator) -> bool:
    """Add one job, making room as cheaply as can be. True after the last; the next call starts anew."""
    state = transport.state[0]
    if state.placed == 0:
        _empty(transport, line)
    index, job = state.placed, line.jobs[transport.sample[state.placed]]
    _price_job(transport, job, transport.costs[index])
    # Rounding at random has no bias, and makes each solution a little different.
    work = int(job.processing * state.units + uniform(rng))
    while work and state.spare > len(transport.slots):
        work -= _augment(transport, index, _nearest_room(transport, index), work)
    state.placed = (index + 1) % len(transport.sample)
    return state.placed == 0


@inline
def work_of_step(transport: Transport) -> int:
    """About as many places as a scan would pass in the same time."""
    return len(transport.slots) * (8 + len(transport.sample) // 150)


@kernel
def cheapest_slot(transport: Transport, job: Records) -> int:
    """Where a job would go at today's prices."""
    row, cheapest = transport.costs[len(transport.sample)], _CLOSED
    _price_job(transport, job, row)
    for slot in range(len(row)):
        cheapest = min(cheapest, (row[slot] + transport.prices[slot]) << _BITS | slot)
    return cheapest & _SLOT


@kernel
def _price_job(transport: Transport, job: Records, row: Integers) -> None:
    grid, scale = transport.grids[transport.state[0].grid], transport.state[0].scale
    scale /= max(job.processing, 1.0)
    for slot in range(len(row)):
        end = grid[slot].middle + job.processing / 2
        usable = (grid[slot].middle + job.processing > job.earliest) | (slot + 1 == len(row))
        row[slot] = int(cost_at(job, end) * scale) if usable else _BARRED


@kernel
def _nearest_room(transport: Transport, index: int) -> int:
    """Dijkstra's search from a job to a slot with room. Leaves the path in the labels, and raises prices.

    Ties go to the path found first, to a slot with room, and to the later slot, which all keep it short.
    """
    labels, marks, prices = transport.labels, transport.marks, transport.prices
    for slot in range(len(labels)):
        labels[slot], marks[slot] = _CLOSED - 1, (0 if transport.slots[slot].room else _FULL) | _SLOT - slot
    row, base, turn = transport.costs[index], 0, 0
    while True:
        nearest = _CLOSED
        for slot in range(len(labels)):
            label = labels[slot] = min(labels[slot], (base + row[slot] + prices[slot]) << _BITS | turn)
            nearest = min(nearest, label & -(1 << _BITS) | marks[slot])
        source, distance = _SLOT - (nearest & _SLOT), nearest >> _BITS
        if not nearest & _FULL:
            break
        turn += 1
        marks[source], transport.visited[turn] = _CLOSED, source
        row, base = transport.handover[source], distance - prices[source]
    for slot in range(len(labels)):
        prices[slot] += max(distance - (labels[slot] >> _BITS), 0)
    return source


@kernel
def _augment(transport: Transport, index: int, end: int, work: int) -> int:
    """Send as much of the work along the path as its slots and pieces allow."""
    labels, movers = transport.labels, transport.marks
    work, slot = min(work, transport.slots[end].room), end
    while labels[slot] & _SLOT:
        source = transport.visited[labels[slot] & _SLOT]
        piece = transport.pieces[_mover(transport, source, slot)]
        movers[slot], work, slot = piece.job, min(work, piece.work), source
    transport.slots[end].room -= work
    slot = end
    while labels[slot] & _SLOT:
        source = transport.visited[labels[slot] & _SLOT]
        _add(transport, slot, movers[slot], work)
        _add(transport, source, movers[slot], -work)
        slot = source
    _add(transport, slot, index, work)
    return work


@kernel
def _mover(transport: Transport, source: int, target: int) -> int:
    """The largest of the pieces that are cheapest to hand over."""
    link, best, most = transport.slots[source].first, -1, 0
    while link >= 0:
        piece = transport.pieces[link]
        row = transport.costs[piece.job]
        if piece.work > most and row[target] - row[source] == transport.handover[source, target]:
            best, most = link, piece.work
        link = piece.next
    return best


@kernel
def _add(transport: Transport, slot: int, job: int, work: int) -> None:
    pieces, state, here = transport.pieces, transport.state[0], transport.slots[slot]
    previous, link = -1, here.first
    while link >= 0 and pieces[link].job != job:
        previous, link = link, pieces[link].next
    if link < 0:
        link, piece = state.free, pieces[state.free]
        state.free, state.spare = piece.next, state.spare - 1
        piece.job, piece.work, piece.next, here.first = job, work, here.first, link
        _offer_handovers(transport, slot, job)
        return
    pieces[link].work += work
    if pieces[link].work == 0:
        if previous < 0:
            here.first = pieces[link].next
        else:
            pieces[previous].next = pieces[link].next
        pieces[link].next, state.free, state.spare = state.free, link, state.spare + 1
        _price_handovers(transport, slot)


@kernel
def _price_handovers(transport: Transport, slot: int) -> None:
    lengths, link = transport.handover[slot], transport.slots[slot].first
    for target in range(len(lengths)):
        lengths[target] = _BARRED
    while link >= 0:
        _offer_handovers(transport, slot, at(transport.pieces, link).job)
        link = at(transport.pieces, link).next


@inline
def _offer_handovers(transport: Transport, slot: int, job: int) -> None:
    lengths, row = transport.handover[slot], transport.costs[job]
    here = row[slot]
    for target in range(len(lengths)):
        lengths[target] = min(lengths[target], row[target] - here)
