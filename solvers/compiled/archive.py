"""The unbounded archive: every non-dominated point of a run, with the genotype behind it."""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solvers.compiled.jit import Integers, Order, Records, inline, kernel, records
from solvers.compiled.operators import copy
from solvers.compiled.points import new_points


class Archive(NamedTuple):
    """Points by rising earliness. A point's owner is a slot, which lives as long as one of its points."""

    points: Records
    orders: Order  # a row per slot
    completions: Integers  # a row per slot; no columns when a decoder supplies the times
    slots: Records  # `points` counts a slot's points; `next` chains the free slots
    tally: Records  # one element
    width: int  # the most points that one evaluation offers


def new_archive(size: int, width: int, *, timed: bool) -> Archive:
    whole = np.int64
    empty = Archive(
        new_points(0),
        np.empty((0, size), np.uint32),
        np.empty((0, size if timed else 0), whole),
        records(0, points=whole, next=whole),
        records(1, points=whole, free=whole, evaluations=whole, decoded_orders=whole, decoded_points=whole),
        width,
    )
    return with_room(empty)


def with_room(archive: Archive) -> Archive:
    """The archive itself if it can take another evaluation, else a larger copy."""
    tally = archive.tally[0]
    if tally["points"] + archive.width > len(archive.points):
        archive = archive._replace(points=_doubled(archive.points, archive.width + 256))
    if tally["free"] == len(archive.slots):
        slots = _doubled(archive.slots, 16)
        slots["next"][len(archive.slots) :] = np.arange(len(archive.slots), len(slots)) + 1
        archive = archive._replace(
            slots=slots, orders=_doubled(archive.orders, 16), completions=_doubled(archive.completions, 16)
        )
    return archive


def _doubled(array: Records, extra: int) -> Records:
    larger = np.zeros((2 * len(array) + extra, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


@inline
def may_continue(archive: Archive, evaluations: int) -> bool:
    """Whether the run has made fewer evaluations than that, and the archive can take another."""
    tally = archive.tally[0]
    has_room = tally.points + archive.width <= len(archive.points) and tally.free < len(archive.slots)
    return has_room and tally.evaluations < evaluations


@inline
def offer(archive: Archive, points: Records, order: Order, completion: Integers) -> bool:
    """Count one evaluation and keep those of its points that nothing dominates or equals. True if any."""
    tally = archive.tally[0]
    tally.evaluations += 1
    tally.decoded_orders += 1
    tally.decoded_points += len(points)
    slot, kept = tally.free, False
    for index in range(len(points)):
        point = points[index]
        place = _count_up_to(archive.points, tally.points, point.earliness)
        if place and archive.points[np.uint64(place - 1)].tardiness <= point.tardiness:
            continue
        if not kept:
            kept, tally.free = True, archive.slots[slot].next
            copy(order, archive.orders[slot])
            copy(completion, archive.completions[slot])
        _insert(archive, place, point.earliness, point.tardiness, slot)
    return kept


@inline
def _count_up_to(points: Records, count: int, earliness: int) -> int:
    low, span = 0, count + 1
    while span > 1:
        half = span >> 1
        low += half & -int(points[np.uint64(low + half - 1)].earliness <= earliness)
        span -= half
    return low


@kernel
def _insert(archive: Archive, place: int, earliness: int, tardiness: int, slot: int) -> None:
    points, tally = archive.points, archive.tally[0]
    archive.slots[slot].points += 1
    if place and points[place - 1].earliness == earliness:
        place -= 1
    stop = place
    while stop < tally.points and points[stop].tardiness >= tardiness:
        loser = archive.slots[points[stop].owner]
        loser.points -= 1
        if loser.points == 0:
            loser.next, tally.free = tally.free, points[stop].owner
        stop += 1
    if stop != place + 1:
        _move(points[place + 1 :], points[stop : tally.points])
        tally.points += place + 1 - stop
    points[place].earliness, points[place].tardiness, points[place].owner = earliness, tardiness, slot


@intrinsic
def _move(_context: Any, target: Any = None, source: Any = None) -> Any:
    """`_move(target, source)` copies between overlapping contiguous slices, where numba would allocate."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        into = context.make_array(target)(context, builder, values[0])
        out_of = context.make_array(source)(context, builder, values[1])
        cgutils.raw_memmove(builder, into.data, out_of.data, out_of.nitems, out_of.itemsize)
        return context.get_dummy_value()

    return types.void(target, source), generate
