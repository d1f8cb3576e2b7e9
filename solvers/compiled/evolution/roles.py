"""What the generation loop asks of an encoding and of a survival rule, and the pool that they work on."""

from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.jit import Floats, Integers, Order, Records, Role, kernel
from solvers.compiled.points import new_points
from solvers.compiled.rng import Generator


class Pool(NamedTuple):
    """Parents and offspring. Genotypes stay in their slot; only `members` is rearranged."""

    members: Integers  # slots: the parents in the first half, the offspring in the second
    orders: Order
    completions: Integers  # no columns when a decoder supplies the times
    points: Records
    counts: Integers  # how many points each slot has
    unfitness: Floats  # set by survival; the lower wins a tournament


def new_pool(population: int, size: int, width: int, *, timed: bool) -> Pool:
    slots = 2 * population
    return Pool(
        np.arange(slots, dtype=np.int64),
        np.zeros((slots, size), np.uint32),
        np.zeros((slots, size if timed else 0), np.int64),
        new_points((slots, width)),
        np.zeros(slots, np.int64),
        np.zeros(slots),
    )


@kernel
def ranges(pool: Pool, slots: Integers) -> tuple[int, int, int]:
    """Of the slots' points: the range of earliness, the least tardiness, and its range. No range is 0."""
    # Every order reaches an earliness of 0, and its first and last points are its extremes.
    earliness, low, high = 1, pool.points[slots[0], 0].tardiness, 0
    for slot in slots:
        first, last = pool.points[slot, 0], pool.points[slot, pool.counts[slot] - 1]
        earliness, low = max(earliness, last.earliness), min(low, last.tardiness)
        high = max(high, first.tardiness)
    return earliness, low, max(high - low, 1)


def found(encoding: Any, pool: Pool, slot: int, rng: Generator) -> None:
    """Complete a founder, whose order is already in place."""
    raise NotImplementedError


def recombine(encoding: Any, pool: Pool, parent: int, mate: int, start: int, stop: int, child: int) -> None:
    """Two-point crossover into the slot `child`."""
    raise NotImplementedError


def mutate(encoding: Any, pool: Pool, slot: int, rng: Generator) -> bool:
    """Apply one mutation, drawn by weight. False if the genotype allows none of the kind drawn."""
    raise NotImplementedError


def evaluate(encoding: Any, pool: Pool, slot: int) -> int:
    """Write the slot's points by rising earliness, and return how many."""
    raise NotImplementedError


def survive(survival: Any, pool: Pool, contenders: int) -> None:
    """Rate the first `contenders` members, and bring the best to the parents' half."""
    raise NotImplementedError


FOUND, RECOMBINE, MUTATE = Role(found), Role(recombine), Role(mutate)
EVALUATE, SURVIVE = Role(evaluate), Role(survive)
