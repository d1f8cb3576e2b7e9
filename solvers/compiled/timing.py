"""Exact timing of a fixed order, in integers.

A job's *delay* is its completion time less the processing times up to and including it: the idle time spent
so far. Delays never fall along the order, so timing is an isotonic regression with an asymmetric absolute
loss. Optimal delays rise with the weight of earliness, so those of the least-tardiness schedule are a *floor*
for every weight. `prepare` finds that floor in linear time and merges neighbours that want the same delay
into *items*; every weight then works on the items alone.
"""

from typing import NamedTuple

import numpy as np

from instances import Instance
from solvers.compiled.jit import Integers, Order, Records, inline, kernel, records
from solvers.compiled.slopes import pop, push, top

_SAFE_WEIGHT = 2**31
_SORTED_UP_TO = 128  # items


class Timing(NamedTuple):
    """An instance and the workspace that holds one prepared order."""

    jobs: Records
    places: Records  # by position: the delay that meets the due date, and the item that it is merged into
    items: Records  # the prepared order fills items[first:]
    heap: Records  # slope changes of the cost so far, the largest delay on top
    prepared: Records  # one element: where the items begin, and the least-tardiness point
    alpha_sum: int
    beta_sum: int


def new_timing(instance: Instance) -> Timing:
    size, whole = instance.size, np.int64
    jobs = records(size, processing=whole, release=whole, due=whole, alpha=whole, beta=whole)
    for column in jobs.dtype.names:
        jobs[column] = getattr(instance, column)
    return Timing(
        jobs,
        places=records(size, target=whole, latest=whole, merged=np.uint64),
        items=records(size, target=whole, floor=whole, alpha=whole, beta=whole, delay=whole),
        heap=records(size + 1, delay=whole, slope=whole),
        prepared=records(1, first=whole, earliness=whole, tardiness=whole),
        alpha_sum=int(instance.alpha.sum()),
        beta_sum=int(instance.beta.sum()),
    )


@inline
def prepare(timing: Timing, order: Order) -> None:
    """Load `order`, and find its point of least tardiness, then least earliness."""
    jobs, places, items = timing.jobs, timing.places, timing.items
    size = len(order)
    work = earliest = tardiness = highest = 0
    for position in range(size):
        job, place = jobs[order[position]], places[position]
        earliest = max(earliest, job.release - work)
        work += job.processing
        target = job.due - work
        latest = max(target, earliest)
        tardiness += job.beta * (latest - target)
        highest = max(highest, latest)
        place.target, place.latest = target, latest

    floor, previous, first = highest, -1, size
    earliness = alpha = beta = 0
    for position in range(size - 1, -1, -1):
        job, place = jobs[order[np.uint64(position)]], places[np.uint64(position)]
        floor = min(floor, place.latest if job.beta else highest)
        target = max(place.target, floor)
        earliness += job.alpha * (target - floor)
        same = int(target == previous)
        first += same - 1
        alpha, beta, previous = (alpha & -same) + job.alpha, (beta & -same) + job.beta, target
        item = items[np.uint64(first)]
        item.target, item.floor, item.alpha, item.beta = target, floor, alpha, beta
        place.merged = first
    prepared = timing.prepared[0]
    prepared.first, prepared.earliness, prepared.tardiness = first, earliness, tardiness


@inline
def least_tardiness(timing: Timing) -> tuple[int, int]:
    """The prepared order's (earliness, tardiness) at the tardiness end."""
    return timing.prepared[0].earliness, timing.prepared[0].tardiness


@inline
def least_earliness(timing: Timing) -> tuple[int, int]:
    """The prepared order's (earliness, tardiness) at the earliness end. Waiting always makes earliness 0."""
    items = timing.items[timing.prepared[0].first :]
    delay, tardiness = 0, timing.prepared[0].tardiness
    for index in range(len(items)):
        item = items[index]
        delay = max(delay, item.target if item.alpha else 0)
        tardiness += item.beta * max(delay - item.target, 0)
    return 0, tardiness


@kernel
def weighted(timing: Timing, on_earliness: int, on_tardiness: int) -> tuple[int, int]:
    """The prepared order's point of least weighted sum, for two positive weights. Ties go to less earliness.

    Leaves the delays in the items. O(N log N).
    """
    if max(on_earliness, on_tardiness) >= _SAFE_WEIGHT:
        on_earliness, on_tardiness = _smaller_weights(timing, on_earliness, on_tardiness)
    items = timing.items[timing.prepared[0].first :]
    if len(items) <= _SORTED_UP_TO:
        _forward(items, timing.heap, on_earliness, on_tardiness, True)
    else:
        _forward(items, timing.heap, on_earliness, on_tardiness, False)

    earliness, tardiness = 0, timing.prepared[0].tardiness
    delay = items[len(items) - 1].delay
    for index in range(len(items) - 1, -1, -1):
        item = items[np.uint64(index)]
        item.delay = delay = min(delay, item.delay)
        earliness += item.alpha * max(item.target - delay, 0)
        tardiness += item.beta * max(delay - item.target, 0)
    return earliness, tardiness


@inline
def _forward(items: Records, heap: Records, on_earliness: int, on_tardiness: int, is_sorted: bool) -> None:
    """Give each item the largest delay that is best for the items up to it."""
    count = 0
    for index in range(len(items)):
        item = items[index]
        target, floor, rising = item.target, item.floor, on_tardiness * item.beta
        if count and top(heap, count, is_sorted).delay <= floor:
            count = 0
        if count == 0 or target >= top(heap, count, is_sorted).delay:
            if target > floor and item.alpha:
                count = push(heap, count, target, on_earliness * item.alpha, is_sorted)
            item.delay = target
            continue
        if target > floor:
            count = push(heap, count, target, on_earliness * item.alpha + rising, is_sorted)
        while count and top(heap, count, is_sorted).slope < rising:
            highest = top(heap, count, is_sorted)
            rising -= highest.slope
            count = pop(heap, count, is_sorted) if highest.delay > floor else 0
        item.delay = floor
        if count:
            highest = top(heap, count, is_sorted)
            highest.slope -= rising
            item.delay = max(highest.delay, floor)


@inline
def completion_times(timing: Timing, order: Order, completion: Integers) -> None:
    """Turn the delays that `weighted` left into times, without the waiting that saves no earliness."""
    work = end = 0
    for position in range(len(order)):
        job = timing.jobs[order[position]]
        work += job.processing
        wanted = min(work + timing.items[timing.places[position].merged].delay, job.due)
        end = max(max(end, job.release) + job.processing, wanted if job.alpha else 0)
        completion[position] = end


@kernel
def time_corner(timing: Timing, order: Order, earliness: int, completion: Integers) -> None:
    """The completion times of the corner of `order` with that earliness, found by bisecting the front."""
    prepare(timing, order)
    left, right = least_earliness(timing), least_tardiness(timing)
    # A weight above the other objective's whole weight sum is lexicographic.
    if earliness == left[0]:
        weighted(timing, timing.beta_sum + 1, 1)
    elif earliness == right[0]:
        weighted(timing, 1, timing.alpha_sum + 1)
    else:
        while True:
            found = weighted(timing, left[1] - right[1], right[0] - left[0])
            if found[0] == earliness:
                break
            if found[0] == left[0]:
                raise ValueError("the order has no corner with that earliness")
            left, right = (found, right) if found[0] < earliness else (left, found)
    completion_times(timing, order, completion)


@kernel
def _smaller_weights(timing: Timing, top: int, bottom: int) -> tuple[int, int]:
    """Weights with the same optimal schedules, small enough that no slope overflows.

    Timing only compares top / bottom with fractions (sum of betas) / (sum of alphas). No such fraction
    separates it from the first one on its Stern-Brocot path whose terms exceed the instance's sums.
    """
    older_top, older_bottom, last_top, last_bottom = 0, 1, 1, 0
    while bottom:
        steps = room = top // bottom
        if last_top:
            room = min(room, (max(timing.beta_sum, 1) - older_top) // last_top)
        if last_bottom:
            room = min(room, (max(timing.alpha_sum, 1) - older_bottom) // last_bottom)
        if room < steps:
            return older_top + (room + 1) * last_top, older_bottom + (room + 1) * last_bottom
        older_top, last_top = last_top, older_top + steps * last_top
        older_bottom, last_bottom = last_bottom, older_bottom + steps * last_bottom
        top, bottom = bottom, top - steps * bottom
    return last_top, last_bottom
