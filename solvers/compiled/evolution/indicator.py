"""Revision 1 of dibea: survival by the adaptive IBEA of Zitzler and Künzli (2004), on sets of points.

I(A, B) is the additive epsilon: the least shift that makes A's points weakly dominate all of B's, with
objectives scaled to [0, 1] over the pool. B's unfitness is the sum over the others of
exp(-I(A, B) / (c kappa)), where c is the largest |I|. The least fit leaves, its share is taken off the rest,
and so on.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.evolution.roles import SURVIVE, Pool, ranges
from solvers.compiled.jit import Floats, Integers, Records, inline, kernel, records


class Indicator(NamedTuple):
    kappa: float
    scaled: Records  # the pool's points
    pressure: Floats  # [B, A]: what A adds to B's unfitness


def new_indicator(population: int, width: int, kappa: float) -> Indicator:
    slots = 2 * population
    scaled = records((slots, width), earliness=np.float64, tardiness=np.float64)
    return Indicator(float(kappa), scaled, np.zeros((slots, slots)))


@SURVIVE.played_by(Indicator)
def survive(survival: Indicator, pool: Pool, contenders: int) -> None:
    members, pressure, unfitness = pool.members, survival.pressure, pool.unfitness
    _scale(survival.scaled, pool, members[:contenders])
    _compare(survival, pool, members[:contenders])
    for last in range(contenders - 1, len(members) // 2 - 1, -1):
        worst = 0
        for member in range(1, last + 1):
            if unfitness[members[member]] > unfitness[members[worst]]:
                worst = member
        leaver = members[worst]
        members[worst], members[last] = members[last], leaver
        for slot in members[:last]:
            share = pressure[slot, leaver]
            unfitness[slot] -= share
            if unfitness[slot] < share * 1e-3:  # what is left would be mostly rounding error
                unfitness[slot] = _total(pressure[slot], members[:last])


@inline
def _total(shares: Floats, slots: Integers) -> float:
    total = 0.0
    for slot in slots:
        total += shares[np.uint64(slot)]
    return total


@kernel
def _scale(scaled: Records, pool: Pool, slots: Integers) -> None:
    earliness, low, spread = ranges(pool, slots)
    for slot in slots:
        for index in range(pool.counts[slot]):
            scaled[slot, index].earliness = pool.points[slot, index].earliness / earliness
            scaled[slot, index].tardiness = (pool.points[slot, index].tardiness - low) / spread


@kernel
def _compare(survival: Indicator, pool: Pool, slots: Integers) -> None:
    scaled, pressure, largest = survival.scaled, survival.pressure, 1e-300
    for slot in slots:
        own = scaled[slot][: pool.counts[slot]]
        for rival in slots:
            pressure[slot, rival] = shift = _epsilon(scaled[rival][: pool.counts[rival]], own)
            largest = max(largest, abs(shift))
    factor = -1 / (largest * survival.kappa)
    for slot in slots:
        for rival in slots:
            pressure[slot, rival] = math.exp(pressure[slot, rival] * factor) if rival != slot else 0.0
        pool.unfitness[slot] = _total(pressure[slot], slots)


@inline
def _epsilon(covering: Records, covered: Records) -> float:
    """Both sets are sorted, so the best cover of each point lies at or after that of the one before."""
    worst, index = -np.inf, 0
    for target in range(len(covered)):
        point, cover = covered[target], covering[np.uint64(index)]
        shift = max(cover.earliness - point.earliness, cover.tardiness - point.tardiness)
        while index + 1 < len(covering):
            cover = covering[np.uint64(index + 1)]
            further = max(cover.earliness - point.earliness, cover.tardiness - point.tardiness)
            if further > shift:
                break
            shift, index = further, index + 1
        worst = max(worst, shift)
    return worst
