"""A timed order under one pair of weights, which a move changes only where it reaches.

The times are always feasible, and the cost is always theirs. A move within a *block*, a run of jobs with no
idle time, just slides the jobs that it passes. Any other move has the blocks around it timed exactly.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Integers, Order, Records, at, inline, kernel, records
from solvers.compiled.operators import STAY, apply_move
from solvers.compiled.timing import Timing, completion_times, prepare, weighted

NEVER = 1e200


class Line(NamedTuple):
    timing: Timing
    jobs: Records  # by job, as the weights see it
    stops: Records  # by position from 1, between an entry that ends at 0 and one that never starts
    places: Integers  # by job: its position
    stretch: Order  # the jobs that are being timed
    ends: Integers  # and their times
    state: Records  # one element. `unit` is a usual move's price; `low` and `high` bound what has changed


def new_line(timing: Timing) -> Line:
    size, whole, real = len(timing.jobs), np.int64, np.float64
    # `earliest` is the earliest end. `early` and `late` are the job's weights times those of the objectives.
    job = dict.fromkeys(("processing", "earliest", "due", "early", "late"), real)
    # From this stop on: the cost of a unit later, the gain of a unit sooner, and the room to be sooner.
    margins = dict.fromkeys(("push", "pull", "slack"), real)
    stops = records(size + 2, **job, end=real, **margins, job=whole)
    state = records(1, on_earliness=whole, on_tardiness=whole, cost=real, unit=real, low=whole, high=whole)
    stops["end"][-1], state["low"] = NEVER, size + 1
    return Line(
        timing,
        records(size, **job),
        stops,
        np.zeros(size, whole),
        np.zeros(size, np.uint32),
        np.zeros(size, whole),
        state,
    )


@kernel
def weigh(line: Line, on_earliness: int, on_tardiness: int) -> None:
    """Set the weights. (0, 1) is tardiness alone, and (1, 0) is tardiness with no earliness allowed.

    Under those two, waiting never pays, so every job ends as soon as it can.
    """
    state = line.state[0]
    state.on_earliness, state.on_tardiness = on_earliness, on_tardiness
    work = weight = 0.0
    for number in range(len(line.jobs)):
        given, job = line.timing.jobs[number], line.jobs[number]
        job.processing, job.due, job.earliest = given.processing, given.due, given.release + given.processing
        job.early, job.late = float(on_earliness) * given.alpha, float(on_tardiness) * given.beta
        if on_tardiness == 0:
            job.earliest = max(job.earliest, job.due if given.alpha else 0.0)
            job.early, job.late = 0.0, given.beta
        work, weight = work + job.processing, weight + job.early + job.late
    state.unit = work * weight / len(line.jobs) ** 2


@inline
def may_wait(line: Line) -> bool:
    return line.state[0].on_earliness > 0 and line.state[0].on_tardiness > 0


@kernel
def load(line: Line, order: Order) -> None:
    """Stand on `order`, exactly timed."""
    for index in range(len(order)):
        line.stretch[index] = order[index]
    line.state[0].cost = _time(line, 1, len(order))
    _write(line, 1, len(order))


@inline
def read(stops: Records, order: Order) -> None:
    for index in range(len(order)):
        order[index] = at(stops, index + 1).job


@inline
def cost_at(job: Records, end: float) -> float:
    return max(job.early * (job.due - end), job.late * (end - job.due))


@inline
def start_of(stop: Records) -> float:
    return stop.end - stop.processing


@inline
def idle_before(stops: Records, position: int) -> bool:
    return start_of(at(stops, position)) > at(stops, position - 1).end


@kernel
def try_move(line: Line, kind: int, first: int, last: int, to_beat: float, longest: int) -> bool:
    """Make the move if it changes the cost by less than `to_beat`, and at most `longest` jobs need timing."""
    stops, size = line.stops, len(line.jobs)
    low, high = first, last
    _gather(line, kind, first, last, low, high)
    cost = _slide(line, first, last) if kind != STAY else NEVER
    while cost == NEVER:
        while low > 1 and not idle_before(stops, low) and high - low < longest:
            low -= 1
        while high < size and not idle_before(stops, high + 1) and high - low < longest:
            high += 1
        if high - low >= longest:
            return False
        _gather(line, kind, first, last, low, high)
        cost = _time(line, low, high)
        # Blocks that were timed on their own may have run into a neighbour, which then has to take part.
        before = line.ends[0] - at(line.jobs, line.stretch[0]).processing < at(stops, low - 1).end
        after = at(line.ends, high - low) > start_of(at(stops, high + 1))
        if before or after:
            more = 1 + (high - low) // 4
            low, high, cost = max(low - before * more, 1), min(high + after * more, size), NEVER
    for position in range(low, high + 1):
        cost -= cost_at(at(stops, position), at(stops, position).end)
    if cost >= to_beat:
        return False
    line.state[0].cost += cost
    _write(line, low, high)
    return True


@inline
def _gather(line: Line, kind: int, first: int, last: int, low: int, high: int) -> None:
    for index in range(high - low + 1):
        line.stretch[index] = at(line.stops, low + index).job
    apply_move(line.stretch, kind, first - low, last - low)


@inline
def _slide(line: Line, first: int, last: int) -> float:
    """The cost of the stretch in the time that it had. NEVER if idle time or a release date interferes."""
    end, cost = at(line.stops, first - 1).end, 0.0
    for index in range(last - first + 1):
        job = line.jobs[line.stretch[index]]
        end += job.processing
        if end < job.earliest:
            return NEVER
        line.ends[index] = end
        cost += cost_at(job, end)
    closes = last < len(line.jobs) and idle_before(line.stops, last + 1)
    return cost if end == at(line.stops, last).end and not closes else NEVER


@kernel
def _time(line: Line, low: int, high: int) -> float:
    """Give the stretch its best times, and return their cost."""
    count, state, whole = high - low + 1, line.state[0], line.timing
    if may_wait(line):
        part = Timing(
            whole.jobs,
            whole.places,
            whole.items[:count],
            whole.heap,
            whole.prepared,
            whole.alpha_sum,
            whole.beta_sum,
        )
        prepare(part, line.stretch[:count])
        earliness, tardiness = weighted(part, state.on_earliness, state.on_tardiness)
        completion_times(part, line.stretch[:count], line.ends)
        return float(state.on_earliness) * earliness + float(state.on_tardiness) * tardiness
    end, cost = at(line.stops, low - 1).end, 0.0
    for index in range(count):
        job = line.jobs[line.stretch[index]]
        end = max(end + job.processing, job.earliest)
        line.ends[index] = end
        cost += cost_at(job, end)
    return cost


@kernel
def _write(line: Line, low: int, high: int) -> None:
    """Put the stretch in place. The margins before it go stale, which is harmless: they only guide."""
    state, stops = line.state[0], line.stops
    state.low, state.high = min(state.low, low), max(state.high, high)
    for position in range(high, low - 1, -1):
        number = at(line.stretch, position - low)
        job, stop, after = line.jobs[number], at(stops, position), at(stops, position + 1)
        stop.job, stop.end, line.places[number] = number, at(line.ends, position - low), position
        stop.processing, stop.earliest, stop.due = job.processing, job.earliest, job.due
        stop.early, stop.late = job.early, job.late
        touches, room = start_of(after) == stop.end, stop.end - job.earliest
        later = job.late if stop.end >= job.due else -job.early
        sooner = job.late if stop.end > job.due else -job.early
        stop.push = max(later + (after.push if touches else 0.0), 0.0)
        stop.pull = max(sooner + (after.pull if touches else 0.0), 0.0) if room > 0 else 0.0
        stop.slack = min(room, after.slack) if touches and after.pull else room
