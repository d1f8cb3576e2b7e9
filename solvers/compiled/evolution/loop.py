"""The generation loop, one offspring a step, so that a run can pause after any evaluation."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.archive import Archive, may_continue, offer
from solvers.compiled.evolution.roles import Pool, evaluate, found, mutate, recombine, survive
from solvers.compiled.jit import Records, inline, records
from solvers.compiled.operators import copy, shuffle
from solvers.compiled.rng import Generator, below, new_generator, two_below, uniform

# After this many unchanged offspring in a row the operators can do nothing, as with both rates at 0.
_STALLED = 1_000_000


class Evolution(NamedTuple):
    encoding: Any
    survival: Any
    pool: Pool
    crossover_rate: float
    mutation_rate: float
    founders: Generator  # draws the starting orders and nothing else, so that all solvers share them
    rng: Generator
    state: Records  # one element: the next member to fill, and the mating in progress


def new_evolution(
    encoding: Any, survival: Any, pool: Pool, parameters: Mapping[str, Any], seed: int
) -> Evolution:
    whole = np.int64
    return Evolution(
        encoding,
        survival,
        pool,
        float(parameters["crossover_rate"]),
        float(parameters["mutation_rate"]),
        new_generator(seed, "founders"),
        new_generator(seed, "search"),
        records(1, member=whole, unchanged=whole, parent=whole, mate=whole, start=whole, stop=whole),
    )


def advance(search: Evolution, archive: Archive, steps: int, evaluations: int) -> int:
    """Take up to `steps` steps, stopping at `evaluations`. Returns how many, or -1 if the search is over."""
    pool, state = search.pool, search.state[0]
    population = len(pool.members) // 2
    for step in range(steps):
        if not may_continue(archive, evaluations):
            return step
        slot = pool.members[state.member]
        if state.member < population:
            shuffle(pool.orders[slot], search.founders)
            found(search.encoding, pool, slot, search.rng)
            state.unchanged = 0
        else:
            state.unchanged = 0 if _breed(search, slot, population) else state.unchanged + 1
        if state.unchanged == 0:
            pool.counts[slot] = count = evaluate(search.encoding, pool, slot)
            offer(archive, pool.points[slot][:count], pool.orders[slot], pool.completions[slot])
        elif state.unchanged == _STALLED:
            return -1
        state.member += 1
        if state.member == population or state.member == 2 * population:
            survive(search.survival, pool, state.member)
            state.member = population
    return steps


@inline
def _breed(search: Evolution, child: int, population: int) -> bool:
    """Make one offspring. False if it is a plain copy, which takes its parent's points unevaluated."""
    pool, state, rng = search.pool, search.state[0], search.rng
    if (state.member - population) & 1:
        state.parent, state.mate = state.mate, state.parent
    else:
        state.parent, state.mate = _tournament(pool, population, rng), _tournament(pool, population, rng)
        state.start = state.stop = 0
        if uniform(rng) < search.crossover_rate:
            first, second = two_below(rng, pool.orders.shape[1] + 1)
            state.start, state.stop = min(first, second), max(first, second)
    parent, crossed = state.parent, state.start < state.stop
    if crossed:
        recombine(search.encoding, pool, parent, state.mate, state.start, state.stop, child)
    else:
        copy(pool.orders[parent], pool.orders[child])
        copy(pool.completions[parent], pool.completions[child])
    if (uniform(rng) < search.mutation_rate and mutate(search.encoding, pool, child, rng)) or crossed:
        return True
    pool.counts[child] = pool.counts[parent]
    copy(pool.points[parent][: pool.counts[parent]], pool.points[child])
    return False


@inline
def _tournament(pool: Pool, population: int, rng: Generator) -> int:
    first, second = pool.members[below(rng, population)], pool.members[below(rng, population)]
    return first if pool.unfitness[first] <= pool.unfitness[second] else second
