"""What moving one job would do to the cost of a timed order.

A scan walks away from the job, and prices each reinsertion and swap in constant time:

- A reinsertion slides every job that it passes by the moved job's length, so its price is a running sum.
- A swap slides the jobs between by the difference of two lengths. Their costs are convex, so the sum of their
  slopes gives a lower bound. Only a swap that passes it has the jobs that cross their due date added.

Both prices are exact where there is no idle time and no release date is in the way. Elsewhere the slopes give
an estimate, and a move that promises is *played out*: its jobs are placed one by one, and the rest of the
order is pushed or pulled. So is every short move near idle time. `line.try_move` has the last word.
"""

from solvers.compiled.jit import Records, at, inline, kernel
from solvers.compiled.memetic.line import NEVER, cost_at, idle_before, start_of
from solvers.compiled.operators import BACKWARD, FORWARD, STAY, SWAP


@kernel
def best_move(stops: Records, position: int, step: int, span: int, reach: int) -> tuple[int, int, float]:
    """The (kind, other position, price) of the best move of a job by up to `span` places.

    A `step` of 1 takes it later, and one of -1 earlier.
    """
    job, size = at(stops, position), len(stops) - 2
    own, length, shove = cost_at(job, job.end), job.processing, -step * job.processing
    reinsertion = FORWARD if step > 0 else BACKWARD
    kind, target, best = STAY, position, 0.0
    slid = later = sooner = idle = 0.0
    room, loose = (
        NEVER,
        idle_before(stops, position) or (position < size and idle_before(stops, position + 1)),
    )
    for distance in range(1, min(span, size - position if step > 0 else position - 1) + 1):
        place = position + step * distance
        other, first, last = at(stops, place), min(place, position), max(place, position)
        if step < 0 and distance > 2 and job.earliest - length > other.end:
            break
        # The idle time on this side of the other job, and on its far side.
        inner = start_of(at(stops, place + (step < 0))) - at(stops, place - (step > 0)).end
        outer = start_of(at(stops, place + (step > 0))) - at(stops, place - (step < 0)).end
        loose |= (outer > 0) & (place < size)
        is_played = loose and distance <= reach
        end = other.end if step > 0 else start_of(other) + length
        theirs, arrival = cost_at(other, other.end), cost_at(job, end) - own

        slide = step * (other.processing - length)
        there = job.end + slide if step > 0 else job.end
        if distance == 1:
            price = best
        elif is_played:
            price = play_out(stops, SWAP, first, last, best)
        elif loose or end < job.earliest or there < other.earliest or slide < -room:
            price = _estimate(stops, SWAP, first, last, (idle, room, later, sooner), best)
        else:
            price = arrival + cost_at(other, there) - theirs + max(slide * later, slide * sooner)
            if price < best:
                price = _with_crossings(stops, first, last, slide, price, best)
        if price < best:
            kind, target, best = SWAP, place, price

        slid += cost_at(other, other.end + shove) - theirs
        idle, room = idle + (inner if distance > 1 else 0.0), min(room, other.end - other.earliest)
        later += other.late if other.end >= other.due else -other.early
        sooner += other.late if other.end > other.due else -other.early
        if is_played:
            price = play_out(stops, reinsertion, first, last, best)
        elif loose or end < job.earliest or shove < -room:
            price = _estimate(stops, reinsertion, first, last, (idle, room, later, sooner), best)
        else:
            price = slid + arrival
        if price < best:
            kind, target, best = reinsertion, place, price
    return kind, target, best


@inline
def _estimate(
    stops: Records, kind: int, first: int, last: int, between: tuple[float, float, float, float], best: float
) -> float:
    """Play the move out if the slopes say that it may beat `best`.

    Of the jobs that it passes, `between` has the idle time, the room to be sooner, and the slopes either way.
    """
    idle, room, later, sooner = between
    head, tail, after = at(stops, first), at(stops, last), at(stops, last + 1)
    free, price = at(stops, first - 1).end, 0.0
    if kind != FORWARD:
        free = max(
            free + tail.processing, tail.earliest, min(tail.due, start_of(head)) if tail.early else 0.0
        )
        price += cost_at(tail, free) - cost_at(tail, tail.end)
    leader = at(stops, first + (kind != BACKWARD))
    shift = free - start_of(leader)
    if shift > 0:
        passed = max(shift - idle, 0.0)
        price += passed * later + (shift - passed) * leader.push
    else:
        passed = 0.0 if idle else max(shift, -room)
        price += max(shift, -leader.slack) * leader.pull if idle else passed * sooner
    free = at(stops, last - (kind != FORWARD)).end + passed
    if kind != BACKWARD:
        free = _placed(head, free, start_of(after))
        price += cost_at(head, free) - cost_at(head, head.end)
    shift = free - start_of(after)
    price += shift * after.push if shift > 0 else max(shift, -after.slack) * after.pull
    return play_out(stops, kind, first, last, best) if price < best else best


@inline
def _with_crossings(stops: Records, first: int, last: int, slide: float, price: float, best: float) -> float:
    """Add what the slopes miss of the jobs in between. It only rises, so this stops at `best`."""
    sign = 1.0 if slide > 0 else -1.0
    for position in range(first + 1, last):
        stop = at(stops, position)
        distance = sign * (stop.due - stop.end)
        price += (stop.early + stop.late) * max(sign * slide - distance, 0.0) * (distance > 0)
        if price >= best:
            break
    return price


@inline
def _placed(job: Records, free: float, latest: float) -> float:
    """When the job ends if it starts once it can, or else waits for its due date until `latest`."""
    return max(free + job.processing, job.earliest, min(job.due, latest) if job.early else 0.0)


@kernel
def play_out(stops: Records, kind: int, first: int, last: int, to_beat: float) -> float:
    """An estimate of the move's price that lets idle time change."""
    head, tail, after = at(stops, first), at(stops, last), at(stops, last + 1)
    end, slide, next_start = at(stops, first - 1).end, -head.processing, start_of(after)
    change = 0.0
    if kind != FORWARD:
        end = _placed(tail, end, start_of(head) + (0.0 if tail.early < head.push else tail.processing))
        change += cost_at(tail, end) - cost_at(tail, tail.end)
        slide = min(end - head.end, 0.0) if kind == SWAP else 0.0
    for position in range(first + (kind != BACKWARD), last + (kind == FORWARD)):
        job = at(stops, position)
        end = _placed(job, end, job.end + slide)
        change += cost_at(job, end) - cost_at(job, job.end)
    if kind != BACKWARD:
        end = _placed(head, end, next_start)
        change += cost_at(head, end) - cost_at(head, head.end)
    if end <= next_start:
        gain = after.pull * min(next_start - end, after.slack)
        return change if next_start > tail.end else change - gain
    if change + after.push * (end - next_start) >= to_beat:
        return to_beat
    for position in range(last + 1, len(stops) - 1):
        job = at(stops, position)
        if end <= start_of(job):
            break
        end += job.processing
        change += cost_at(job, end) - cost_at(job, job.end)
    return change
