"""Survival by rank and crowding (Deb et al., 2002), for genotypes with any number of points.

A genotype's rank is its points' best rank. Its diversity is the largest crowding distance among its points of
that rank, measured to the nearest points on the same front that belong to other genotypes. With one point
each, this is plain NSGA-II.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.evolution.roles import SURVIVE, Pool
from solvers.compiled.jit import Floats, Integers, Records, inline, kernel, records
from solvers.compiled.points import new_points


class Crowding(NamedTuple):
    points: Records  # between generations, the parents' points in sorted order
    spare: Records
    runs: Integers  # where each sorted run begins; runs[0] keeps the count of the parents' points
    links: Records  # by point: its front, and its nearest foreign neighbour on the left
    fronts: Records  # by front: its two ends, and the points last passed
    ratings: Records  # by slot


def new_crowding(population: int, width: int) -> Crowding:
    slots, whole = 2 * population, np.int64
    return Crowding(
        new_points(slots * width),
        new_points(slots * width),
        np.zeros(population + 2, whole),
        records(slots * width, front=np.uint64, left=whole),
        records(slots * width, first=whole, last=whole, tardiness=whole, passed=whole, right=whole),
        records(slots, rank=np.uint64, diversity=np.float64, alive=np.uint8),
    )


@SURVIVE.played_by(Crowding)
def survive(survival: Crowding, pool: Pool, contenders: int) -> None:
    population, ratings = len(pool.members) // 2, survival.ratings
    points = survival.spare[
        : _sort_points(survival, pool, pool.members[contenders - population : contenders])
    ]
    for slot in range(len(ratings)):
        ratings[slot].rank, ratings[slot].diversity, ratings[slot].alive = len(points), 0.0, 0
    _assign_fronts(survival, points)
    _measure_diversity(survival, points)
    for slot in range(len(ratings)):
        pool.unfitness[slot] = ratings[slot].rank + 1 / (2 + ratings[slot].diversity)
    _select(pool.members[:contenders], pool.unfitness, population)

    for member in range(population):
        ratings[np.uint64(pool.members[member])].alive = 1
    kept = 0
    for index in range(len(points)):
        survival.points[np.uint64(kept)] = points[index]
        kept += int(np.int64(ratings[np.uint64(points[index].owner)].alive))
    survival.runs[0] = kept


@kernel
def _sort_points(survival: Crowding, pool: Pool, newcomers: Integers) -> int:
    """Merge all points into `spare` in lexicographic order, and count them. Each genotype's come sorted."""
    old, runs, count = survival.runs[0], survival.runs[1:], len(newcomers)
    source, target = survival.points, survival.spare
    passes = 0
    while 1 << passes < count:
        passes += 1
    if passes & 1:  # so that the last pass leaves the newcomers beside the parents
        source, target = target, source
    total = old
    for index in range(count):
        slot = np.uint64(newcomers[index])
        runs[index] = total
        for own in range(pool.counts[slot]):
            source[np.uint64(total)] = pool.points[slot, own]
            source[np.uint64(total)].owner = slot
            total += 1
    runs[count] = total
    for level in range(passes):
        step = 1 << level
        for run in range(0, count, 2 * step):
            _merge(source, runs[run], runs[min(run + step, count)], runs[min(run + 2 * step, count)], target)
        source, target = target, source
    _merge(source, 0, old, total, target)
    return total


@inline
def _merge(source: Records, start: int, middle: int, stop: int, target: Records) -> None:
    left, right = start, middle
    while left < middle and right < stop:
        one, other = source[np.uint64(left)], source[np.uint64(right)]
        from_right = int(other.earliness - int(other.tardiness < one.tardiness) < one.earliness)
        target[np.uint64(left + right - middle)] = source[np.uint64(left + ((right - left) & -from_right))]
        left, right = left + 1 - from_right, right + from_right
    for index in range(left, middle):
        target[np.uint64(index + stop - middle)] = source[np.uint64(index)]
    for index in range(right, stop):
        target[np.uint64(index)] = source[np.uint64(index)]


@kernel
def _assign_fronts(survival: Crowding, points: Records) -> None:
    """Non-dominated sorting in one pass: a point joins the first front whose last point is more tardy."""
    links, fronts = survival.links, survival.fronts
    count = rank = 0
    earliness = tardiness = -1
    for index in range(len(points)):
        point = points[index]
        if (point.earliness != earliness) | (point.tardiness != tardiness):
            earliness, tardiness = point.earliness, point.tardiness
            rank, span = 0, count + 1
            while span > 1:
                half = span >> 1
                rank += half & -int(fronts[np.uint64(rank + half - 1)].tardiness <= tardiness)
                span -= half
        front, left = fronts[np.uint64(rank)], -1
        if rank == count:
            front.first, count = index, count + 1
        else:
            last = np.uint64(front.last)
            left = links[last].left if points[last].owner == point.owner else front.last
        front.last, front.tardiness, front.passed, front.right = index, tardiness, -1, -1
        links[index].front, links[index].left = rank, left
        rating = survival.ratings[np.uint64(point.owner)]
        rating.rank = min(rating.rank, links[index].front)


@kernel
def _measure_diversity(survival: Crowding, points: Records) -> None:
    for index in range(len(points) - 1, -1, -1):
        link, owner = survival.links[np.uint64(index)], points[np.uint64(index)].owner
        front, rating = survival.fronts[link.front], survival.ratings[np.uint64(owner)]
        if front.passed >= 0 and points[np.uint64(front.passed)].owner != owner:
            front.right = front.passed
        front.passed = index
        if link.front != rating.rank:
            continue
        distance = np.inf
        if link.left >= 0 and front.right >= 0:
            left, right = points[np.uint64(link.left)], points[np.uint64(front.right)]
            first, last = points[np.uint64(front.first)], points[np.uint64(front.last)]
            distance = (right.earliness - left.earliness) / max(last.earliness - first.earliness, 1)
            distance += (left.tardiness - right.tardiness) / max(first.tardiness - last.tardiness, 1)
        rating.diversity = max(rating.diversity, distance)


@kernel
def _select(members: Integers, unfitness: Floats, count: int) -> None:
    """Quickselect: bring the `count` fittest members to the front."""
    low, high = 0, len(members) - 1
    while low < count <= high:
        pivot, left, right = unfitness[members[(low + high) >> 1]], low, high
        while left <= right:
            while unfitness[np.uint64(members[np.uint64(left)])] < pivot:
                left += 1
            while unfitness[np.uint64(members[np.uint64(right)])] > pivot:
                right -= 1
            if left <= right:
                members[left], members[right] = members[right], members[left]
                left, right = left + 1, right - 1
        low, high = (low, right) if count <= right else (left, high)
