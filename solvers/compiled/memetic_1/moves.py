"""Incremental estimates of what moving one job does to the weighted cost of a timed order.

A scan prices every reinsertion and swap of one job in constant time each, as if the jobs in between just slid
by the difference in length. Moves that look good, and near moves across idle time, where sliding is a poor
guess, are then played out over the stretch they change. These are estimates: exact timing has the last word.
"""

import numpy as np

from solvers.compiled.jit import Integers, Order, Records, inline, kernel, records
from solvers.compiled.operators import BACKWARD, FORWARD, SWAP

FARTHEST = 250
_FIELDS = (
    *("processing", "release", "due"),
    *("early", "late"),  # the job's weights times those of the objectives
    *("free", "start", "end", "cost"),  # `free` is when the job before ends
    *("idle_sum", "later_sum", "sooner_sum"),  # before this position: idle time, and slopes either way
    *("push", "pull", "slack"),  # from here on: cost a unit later, gain a unit sooner, room to be sooner
)


def new_line(size: int) -> Records:
    """The timed order by position, and a closing entry that never starts."""
    return records(size + 1, **dict.fromkeys(_FIELDS, np.float64))


@kernel
def lay_out(
    line: Records, jobs: Records, order: Order, completion: Integers, weights: tuple[int, int]
) -> None:
    free = idle = later = sooner = 0.0
    for position in range(len(order)):
        job, here = jobs[order[position]], line[position]
        here.processing, here.release, here.due = job.processing, job.release, job.due
        here.early, here.late = weights[0] * job.alpha, weights[1] * job.beta
        here.free, here.end = free, completion[position]
        here.start, here.cost = here.end - here.processing, _cost(here, here.end)
        here.idle_sum, here.later_sum, here.sooner_sum = idle, later, sooner
        idle += here.start - free
        later += here.late if here.end >= here.due else -here.early
        sooner += here.late if here.end > here.due else -here.early
        free = here.end
    closing = line[len(order)]
    closing.free, closing.start = free, 1e30
    closing.idle_sum, closing.later_sum, closing.sooner_sum = idle, later, sooner
    for position in range(len(order) - 1, -1, -1):
        here, after = line[np.uint64(position)], line[np.uint64(position + 1)]
        here.push = max(
            after.later_sum - here.later_sum + (after.push if after.start == here.end else 0.0), 0.0
        )
        pull, room = max(after.sooner_sum - here.sooner_sum + after.pull, 0.0), here.start - here.release
        here.pull = pull if (room > 0) & (here.start == here.free) else 0.0
        here.slack = min(room, after.slack) if after.pull else room


@kernel
def best_move_right(line: Records, position: int, reach: int) -> tuple[int, int, int]:
    """The most promising (kind, first, last) that takes the job later. `first == last` if none promises."""
    job, between = line[position], line[position + 1]
    best, move = 0.0, (SWAP, position, position)
    slid = -job.cost
    for last in range(position + 1, min(len(line) - 1, position + FARTHEST)):
        other = line[np.uint64(last)]
        unsure = last - position <= reach and _has_idle(line, position, last)
        arrival = _cost(job, other.end)
        slid += _cost(other, other.end - job.processing) - other.cost
        if unsure or slid + arrival < best:
            change = _play_out(line, FORWARD, position, last, best)
            if change < best:
                best, move = change, (FORWARD, position, last)
        if last > position + 1 and (unsure or _swap_estimate(job, between, other) < best):
            change = _play_out(line, SWAP, position, last, best)
            if change < best:
                best, move = change, (SWAP, position, last)
    return move


@kernel
def best_move_left(line: Records, position: int, reach: int) -> tuple[int, int, int]:
    """As `best_move_right`, for moves that take the job earlier."""
    job = line[position]
    best, move = 0.0, (SWAP, position, position)
    slid = -job.cost
    for first in range(position - 1, max(position - FARTHEST, -1), -1):
        other = line[np.uint64(first)]
        if first < position - 2 and job.release > other.end:
            break
        unsure = position - first <= reach and _has_idle(line, first, position)
        slid += _cost(other, other.end + job.processing) - other.cost
        if unsure or other.start > other.free or slid + _cost(job, other.start + job.processing) < best:
            change = _play_out(line, BACKWARD, first, position, best)
            if change < best:
                best, move = change, (BACKWARD, first, position)
        if first < position - 1 and (unsure or _swap_estimate(other, line[np.uint64(first + 1)], job) < best):
            change = _play_out(line, SWAP, first, position, best)
            if change < best:
                best, move = change, (SWAP, first, position)
    return move


@inline
def _cost(job: Records, end: float) -> float:
    return max(job.early * (job.due - end), job.late * (end - job.due))


@inline
def _has_idle(line: Records, first: int, last: int) -> bool:
    return line[np.uint64(last + 1)].idle_sum > line[np.uint64(first)].idle_sum


@inline
def _swap_estimate(first: Records, second: Records, last: Records) -> float:
    """A lower bound when there is no idle time, since the costs of the jobs in between are convex."""
    slide = last.processing - first.processing
    between = max(slide * (last.later_sum - second.later_sum), slide * (last.sooner_sum - second.sooner_sum))
    return between + _cost(last, first.end + slide) + _cost(first, last.end) - first.cost - last.cost


@inline
def _placed(job: Records, free: float, latest: float) -> float:
    """When the job ends if it starts once it can, or else waits for its due date until `latest`."""
    wanted = max(job.release + job.processing, min(job.due, latest) if job.early else 0.0)
    return max(free + job.processing, wanted)


@kernel
def _play_out(line: Records, kind: int, first: int, last: int, to_beat: float) -> float:
    head, tail, after = line[np.uint64(first)], line[np.uint64(last)], line[np.uint64(last + 1)]
    end, change, slide = head.free, 0.0, -head.processing
    if kind != FORWARD:
        end = _placed(tail, end, head.start if tail.early < head.push else head.start + tail.processing)
        change += _cost(tail, end) - tail.cost
        slide = min(end - head.end, 0.0) if kind == SWAP else 0.0
    for position in range(first + (kind != BACKWARD), last + (kind == FORWARD)):
        job = line[np.uint64(position)]
        end = _placed(job, end, job.end + slide)
        change += _cost(job, end) - job.cost
    if kind != BACKWARD:
        end = _placed(head, end, after.start)
        change += _cost(head, end) - head.cost
    if end <= after.start:
        return change - after.pull * min(after.start - end, after.slack)
    if change + after.push * (end - after.start) >= to_beat:
        return to_beat
    for position in range(last + 1, len(line) - 1):
        job = line[np.uint64(position)]
        if end <= job.start:
            break
        end += job.processing
        change += _cost(job, end) - job.cost
    return change
