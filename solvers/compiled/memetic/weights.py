"""The weights of a walk, and the archived order that suits them best."""

import math

from solvers.compiled.archive import Archive
from solvers.compiled.jit import Records, kernel
from solvers.compiled.memetic.line import Line
from solvers.compiled.rng import Generator, uniform
from solvers.compiled.timing import Timing

LEAST_TARDINESS, LEAST_SUM, NO_EARLINESS, ANCHORS = range(4)
_GOLDEN = 0.6180339887
_LARGEST = 2**24
_OVERRIDING = 2**30


@kernel
def draw_weights(
    archive: Archive, timing: Timing, walker: tuple[int, int, int], rng: Generator
) -> tuple[int, int]:
    """For a walker's (number, count of sectors, walks so far): the weights as `line.weigh` takes them."""
    number, sectors, walks = walker
    right = archive.points[archive.tally[0].points - 1]
    if number == LEAST_TARDINESS or timing.alpha_sum == 0:
        # Tardiness alone is the easier search, but cannot tell its ties apart by earliness.
        breaks_ties = timing.alpha_sum > 0 and walks > 0 and (walks % 3 == 2 or right.tardiness == 0)
        return (1, _OVERRIDING) if breaks_ties else (0, 1)
    if number == LEAST_SUM:
        return 1, 1
    if number == NO_EARLINESS:
        return 1, 0
    # Steps of the golden ratio spread the first few sectors as evenly as all of them.
    centre = ((number - ANCHORS) * _GOLDEN + 0.5 + (uniform(rng) - 0.5) / sectors) % 1
    width = uniform(rng) / min(sectors, 1 + number - ANCHORS + walks * sectors)
    points = archive.points[: archive.tally[0].points]
    left = points[max(_passed(points, centre - width) - 1, 0)]
    right = points[min(_passed(points, centre + width), len(points) - 1)]
    on_earliness = (left.tardiness - right.tardiness + 1) * (0.8 + 0.45 * uniform(rng))
    on_tardiness = right.earliness - left.earliness + 1.0
    scale = _LARGEST / max(on_earliness, on_tardiness)
    return 1 + int(on_earliness * scale), 1 + int(on_tardiness * scale)


@kernel
def _passed(points: Records, share: float) -> int:
    """How many points lie before that share of the way along the front, with both objectives scaled."""
    first, last = points[0], points[len(points) - 1]
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) >> 1
        way = points[middle].earliness / (last.earliness + 1.0)
        way += (first.tardiness - points[middle].tardiness) / (first.tardiness - last.tardiness + 1.0)
        low, high = (middle + 1, high) if way < 2 * share else (low, middle)
    return low


@kernel
def best_slot(archive: Archive, line: Line) -> int:
    weights, best, lowest = line.state[0], 0, math.inf
    for index in range(archive.tally[0].points):
        point = archive.points[index]
        cost = float(weights.on_earliness) * point.earliness + float(weights.on_tardiness) * point.tardiness
        if cost < lowest:
            best, lowest = index, cost
    return archive.points[best].owner
