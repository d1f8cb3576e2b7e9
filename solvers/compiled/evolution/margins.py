"""Survival by the epsilon indicator of each order against all the others together.

A point's *margin* is the least shift that makes a point of another order weakly dominate it, with objectives
scaled by the parents' ranges. It is negative if the point is dominated. An order is as fit as its best
margin. The least fit leaves, the rest are rated without it, and so on. With one point a genotype, that is
IBEA as kappa goes to 0. Three rules fit it to the fronts of orders:

- An order's least tardy point is not measured against tardier points with less earliness. A gain in
  tardiness there costs much earliness, so its margin would be tiny, and the population would lose that end.
- Every order has a point with no earliness. Those are compared by tardiness, or none would be dominated.
- An offspring with the very points of a parent takes its place, so that copies never fill the population.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.evolution.roles import SURVIVE, Pool, ranges
from solvers.compiled.jit import Integers, Records, at, inline, kernel, records

_FAR = 1e300


class Margins(NamedTuple):
    covers: Records  # by slot and point: the margin, and the rival that sets it
    scale: Records  # one element


def new_margins(population: int, width: int) -> Margins:
    real = np.float64
    covers = records((2 * population, width), margin=real, rival=np.int64)
    return Margins(covers, records(1, earliness=real, tardiness=real))


@SURVIVE.played_by(Margins)
def survive(survival: Margins, pool: Pool, contenders: int) -> None:
    members, population = pool.members, len(pool.members) // 2
    if contenders > population:
        contenders = _admit(survival, pool)
        if contenders == population:
            return
    earliness, _, tardiness = ranges(pool, members[:population])
    survival.scale[0].earliness, survival.scale[0].tardiness = 1 / earliness, 1 / tardiness
    for slot in members[:contenders]:
        _rate(survival, pool, slot, members[:contenders], -_FAR)
    for last in range(contenders - 1, population - 1, -1):
        worst = _least_fit(pool, last + 1)
        leaver = members[worst]
        members[worst], members[last] = members[last], leaver
        for slot in members[:last]:
            for index in range(pool.counts[slot]):
                if survival.covers[slot, index].rival == leaver:
                    _rate(survival, pool, slot, members[:last], -_FAR)
                    break


@kernel
def _admit(survival: Margins, pool: Pool) -> int:
    """Bring the offspring that could displace a parent to the front, and return the count with the parents.

    Most offspring are worse than every parent, which the first rival or two already show.
    """
    members, population = pool.members, len(pool.members) // 2
    admitted, lowest = population, min(-pool.unfitness[members[_least_fit(pool, population)]], 0.0)
    for member in range(population, len(members)):
        slot = members[member]
        place = _twin(pool, slot, admitted)
        if place < admitted:
            pool.unfitness[slot] = pool.unfitness[members[place]]
        elif _rate(survival, pool, slot, members[:population], lowest):
            admitted += 1
        else:
            continue
        members[member], members[place] = members[place], slot
    return admitted


@inline
def _least_fit(pool: Pool, count: int) -> int:
    worst = 0
    for member in range(1, count):
        if at(pool.unfitness, pool.members[member]) > at(pool.unfitness, pool.members[worst]):
            worst = member
    return worst


@inline
def _twin(pool: Pool, slot: int, count: int) -> int:
    """The first of `count` members that has the slot's points, or else `count`."""
    own = pool.points[slot][: pool.counts[slot]]
    for member in range(count):
        other, index = np.uint64(pool.members[member]), 0
        while pool.counts[other] == len(own):
            theirs = pool.points[other, index]
            if theirs.tardiness != own[index].tardiness or theirs.earliness != own[index].earliness:
                break
            index += 1
            if index == len(own):
                return member
    return count


@kernel
def _rate(survival: Margins, pool: Pool, slot: int, rivals: Integers, lowest: float) -> bool:
    """Set the slot's unfitness. Stops, with False, once its best margin is known to be below `lowest`."""
    own, covers, scale = pool.points[slot][: pool.counts[slot]], survival.covers[slot], survival.scale[0]
    best = _FAR
    for index in range(len(own)):
        covers[index].margin, covers[index].rival = _FAR, slot
    for rival in rivals:
        if rival == slot:
            continue
        theirs, place, best = pool.points[np.uint64(rival)][: at(pool.counts, rival)], 0, -_FAR
        for index in range(len(own)):
            point, cover, shift = own[index], covers[index], _FAR
            if index == 0:
                shift = (theirs[0].tardiness - point.tardiness) * scale.tardiness
            # Both sets are sorted, so each point's nearest cover lies at or after that of the one before.
            for ahead in range(place, len(theirs)):
                across = (at(theirs, ahead).earliness - point.earliness) * scale.earliness
                up = (at(theirs, ahead).tardiness - point.tardiness) * scale.tardiness
                if not (index == len(own) - 1 and across < 0 < up) and max(across, up) < shift:
                    shift, place = max(across, up), ahead
                if across >= up:
                    break
            if shift < cover.margin:
                cover.margin, cover.rival = shift, rival
            best = max(best, cover.margin)
        if best < lowest:
            return False
    pool.unfitness[slot] = -best
    return True
