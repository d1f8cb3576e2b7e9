"""Decoding orders into the archive, and breeding from those that it holds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.archive import Archive, offer
from solvers.compiled.decoders import decode_order, exact
from solvers.compiled.jit import Order, Records, kernel
from solvers.compiled.operators import apply_move, copy, two_near, two_point
from solvers.compiled.points import new_points, put
from solvers.compiled.rng import Generator, below, two_below
from solvers.compiled.timing import Timing, least_earliness, least_tardiness, prepare, weighted

# A longer order has hundreds of corners, and nearly all are dominated by orders made for other weights.
_ALL_CORNERS_UP_TO = 400
_FAN = (16, 32, 45, 54, 59, 64, 70, 76, 91, 128, 256)  # the weight of earliness, in 64ths of the walk's


class Breeder(NamedTuple):
    sweep: exact.Sweep
    all_corners: bool
    timing: Timing
    points: Records
    child: Order
    missing: NDArray[np.uint8]


def new_breeder(timing: Timing, width: int) -> Breeder:
    """`width` is the usual room for one order's corners. Good orders have more, and a restart is dear."""
    size = len(timing.jobs)
    all_corners = size <= _ALL_CORNERS_UP_TO
    width = 3 * width if all_corners else len(_FAN) + 2
    scratch = np.zeros(size, np.uint32), np.zeros(size, np.uint8)
    return Breeder(exact.new({}, width), all_corners, timing, new_points(width), *scratch)


@kernel
def publish(breeder: Breeder, archive: Archive, order: Order, on_earliness: int, on_tardiness: int) -> bool:
    """Decode an order that was made for these weights. True if the archive took any of its points."""
    timing, points = breeder.timing, breeder.points
    if breeder.all_corners:
        count = decode_order(breeder.sweep, timing, order, points)
    else:
        prepare(timing, order)
        put(points, 0, least_earliness(timing))
        put(points, 1, least_tardiness(timing))
        count = 2
        for factor in _FAN:
            put(points, count, weighted(timing, max(on_earliness, 1) * factor, max(on_tardiness, 1) * 64))
            count += points[count].earliness != points[count - 1].earliness
    return offer(archive, points[:count], order, archive.completions[0])


@kernel
def cross(breeder: Breeder, parent: Order, mate: Order, rng: Generator) -> None:
    """The child becomes the parent, with one stretch of its jobs in the mate's order."""
    first, second = two_below(rng, len(parent) + 1)
    two_point(parent, mate, min(first, second), max(first, second), False, breeder.child, breeder.missing)


@kernel
def vary(breeder: Breeder, archive: Archive, rng: Generator) -> None:
    """The child becomes an archived order with one short move, or with a stretch from a nearby one."""
    count, order = archive.tally[0].points, breeder.child
    index = below(rng, count)
    base = archive.orders[archive.points[index].owner]
    copy(base, order)
    if below(rng, 4) == 0:
        other = min(max(index + below(rng, count // 2 + 3) - count // 4 - 1, 0), count - 1)
        cross(breeder, base, archive.orders[archive.points[other].owner], rng)
    elif len(order) > 1:
        first, last = two_near(rng, len(order), below(rng, len(order)), 2 << below(rng, 3))
        apply_move(order, below(rng, 3), first, last)
