"""Every corner of an order, by one parametric sweep from least tardiness to least earliness.

Items of equal delay form a block. Delaying a block's tail saves the alphas of its early items and costs the
betas of the others. The sweep always delays the tail with the lowest cost per saving, until one of its items
is on time or it touches the next block. The price never falls, and each rise is a corner.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.decoders import DECODE
from solvers.compiled.jit import Records, inline, records
from solvers.compiled.points import TooManyCornersError, get, put
from solvers.compiled.timing import Timing, least_tardiness

_NEVER = 2**62


class Sweep(NamedTuple):
    width: int
    tails: Records  # the cheapest tail of each block that has an early item, in no order


def new(parameters: Mapping[str, Any], width: int) -> Sweep:
    whole = np.int64
    return Sweep(width, records(width, first=whole, last=whole, saving=whole, cost=whole, until=whole))


@DECODE.played_by(Sweep)
def decode(decoder: Sweep, timing: Timing, points: Records) -> int:
    items, tails = timing.items[timing.prepared[0].first :], decoder.tails
    for index in range(len(items)):
        items[index].delay = items[index].floor
    blocks, last = 0, len(items) - 1
    while last >= 0:
        blocks, last = _plan(items, last, tails, blocks)

    earliness, tardiness = least_tardiness(timing)
    count, saving, cost = 0, 1, -1
    while blocks:
        cheapest = _cheapest(tails, blocks)
        tail = tails[cheapest]
        if tail.cost * saving != cost * tail.saving:
            if count + 2 > decoder.width:
                raise TooManyCornersError
            put(points, count, (earliness, tardiness))
            count += 1
        saving, cost = tail.saving, tail.cost
        distance, blocks = _delay(items, tails, blocks, cheapest)
        earliness, tardiness = earliness - saving * distance, tardiness + cost * distance
    put(points, count, (earliness, tardiness))

    for index in range((count + 1) // 2):
        mirrored = get(points, count - index)
        put(points, count - index, get(points, index))
        put(points, index, mirrored)
    return count + 1


@inline
def _plan(items: Records, last: int, tails: Records, blocks: int) -> tuple[int, int]:
    """List the cheapest tail of the block that ends at `last`. Returns the count and the item before it."""
    delay, index = items[np.uint64(last)].delay, last
    saving, cost, until = 0, 0, _NEVER
    best = last, 0, 1, until
    while index >= 0 and items[np.uint64(index)].delay == delay:
        item = items[np.uint64(index)]
        if item.target > delay:
            saving, until = saving + item.alpha, min(until, item.target)
            if saving and cost * best[1] <= best[2] * saving:
                best = index, saving, cost, until
        else:
            cost += item.beta
        index -= 1
    if best[1] == 0:
        return blocks, index
    if blocks == len(tails):
        raise TooManyCornersError
    tail = tails[np.uint64(blocks)]
    tail.last = last
    tail.first, tail.saving, tail.cost, tail.until = best
    return blocks + 1, index


@inline
def _cheapest(tails: Records, blocks: int) -> int:
    best, saving, cost = 0, tails[0].saving, tails[0].cost
    for index in range(1, blocks):
        if tails[index].cost * saving < cost * tails[index].saving:
            best, saving, cost = index, tails[index].saving, tails[index].cost
    return best


@inline
def _delay(items: Records, tails: Records, blocks: int, chosen: int) -> tuple[int, int]:
    """Move one tail as far as its price holds and plan again. Returns the distance and the count of tails."""
    first, last, after = tails[chosen].first, tails[chosen].last, tails[chosen].until
    before, moved = items[first].delay, last
    if last + 1 < len(items):
        after = min(after, items[last + 1].delay)
    for index in range(first, last + 1):
        items[np.uint64(index)].delay = after
    while last + 1 < len(items) and items[np.uint64(last + 1)].delay == after:
        last += 1
    blocks -= 1
    tails[chosen] = tails[blocks]
    if last > moved:
        for index in range(blocks):
            if tails[index].last == last:
                blocks -= 1
                tails[index] = tails[blocks]
                break
    blocks, rest = _plan(items, last, tails, blocks)
    if rest >= 0 and items[rest].delay == before:
        blocks, rest = _plan(items, rest, tails, blocks)
    return after - before, blocks
