"""From the relaxation's split jobs to an order."""

from solvers.compiled.jit import Order, Records, inline, kernel
from solvers.compiled.memetic.line import NEVER, Line, load, may_wait, read
from solvers.compiled.memetic.transport import Transport, cheapest_slot
from solvers.compiled.operators import reinsert, sort_by

_CANDIDATES = 200  # jobs that may fill idle time


@kernel
def stand_on_relaxation(transport: Transport, line: Line, order: Order) -> None:
    """Load the jobs by their slots, with or without filling idle time, whichever is cheaper."""
    _by_slot(transport, line, order)
    load(line, order)
    cost = line.state[0].cost
    _fill_idle_time(transport, line, order)
    load(line, order)
    if cost < line.state[0].cost:
        sort_by(order, transport.keys)
        load(line, order)
    read(line.stops, order)


@kernel
def _by_slot(transport: Transport, line: Line, order: Order) -> None:
    """A job goes where its largest piece is. One that has none takes its cheapest slot."""
    keys, grid = transport.keys, transport.grids[transport.state[0].grid]
    largest = line.ends  # free until the next move
    for number in range(len(order)):
        order[number], largest[number] = number, 0
    for slot in range(len(grid)):
        link = transport.slots[slot].first
        while link >= 0:
            piece = transport.pieces[link]
            job, link = transport.sample[piece.job], piece.next
            if piece.work > largest[job]:
                largest[job], keys[job] = piece.work, _time_in(grid[slot], line.jobs[job], job)
    for number in range(len(order)):
        if largest[number] == 0:
            slot = cheapest_slot(transport, line.jobs[number])
            keys[number] = _time_in(grid[slot], line.jobs[number], number)
    sort_by(order, keys)


@inline
def _time_in(slot: Records, job: Records, number: int) -> float:
    """Where the middle of the job belongs. Those that merely fill the slot are spread over it."""
    wish = max(job.due, job.earliest) - job.processing / 2
    # Jobs that only have to be on time are safest in the order of their due dates.
    is_free = job.early == 0 and job.earliest <= job.processing
    if slot.start <= wish and (wish <= slot.end or is_free):
        return wish
    first = min(max(slot.start, job.earliest - job.processing / 2), slot.end)
    return first + (slot.end - first) * (number * 0.6180339887 % 1)


@kernel
def _fill_idle_time(transport: Transport, line: Line, order: Order) -> None:
    """Where time has a price, the machine does not wait for a release while another job is ready."""
    grid, slot, now = transport.grids[transport.state[0].grid], 0, 0.0
    for position in range(len(order)):
        while slot + 1 < len(grid) and grid[slot].end <= transport.keys[order[position]]:
            slot += 1
        if transport.prices[slot] == 0:
            now = max(now, grid[slot].start if may_wait(line) else 0.0)
        else:
            first, soonest = position, NEVER
            for candidate in range(position, min(position + _CANDIDATES, len(order))):
                job = line.jobs[order[candidate]]
                if job.earliest - job.processing < soonest:
                    first, soonest = candidate, job.earliest - job.processing
                if soonest <= now:
                    break
            reinsert(order, first, position)
        now = max(now + line.jobs[order[position]].processing, line.jobs[order[position]].earliest)
