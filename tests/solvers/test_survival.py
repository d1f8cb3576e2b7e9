"""The kernels of survival, called as plain Python, against their definitions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.compiled.evolution import crowding, indicator, margins
from solvers.compiled.evolution.roles import new_pool
from tests.solvers.oracles import as_records, non_dominated

WIDTH = 4


def fill(pool, slots, rng, high):
    for slot in slots:
        points = non_dominated(rng.integers(0, high, (rng.integers(1, WIDTH + 1), 2)).tolist())
        points[0] = (0, points[0][1]) if high > 1000 else points[0]
        pool.counts[slot] = len(points)
        pool.points[slot, : len(points)] = [(*point, 0) for point in points]


def points_in(pool, slot):
    return [point[:2] for point in pool.points[slot, : pool.counts[slot]].tolist()]


def fronts_of(points):
    while points:
        best = non_dominated(point[:2] for point in points)
        yield sorted(point for point in points if point[:2] in best)
        points = [point for point in points if point[:2] not in best]


def ratings(sets):
    """Rank and diversity by slot, as the method defines them."""
    rated = {}
    for rank, front in enumerate(fronts_of([(*point, slot) for slot, own in sets.items() for point in own])):
        ranges = np.maximum(np.ptp(front, axis=0)[:2], 1)
        for index, (*_, slot) in enumerate(front):
            left = [point[:2] for point in front[:index] if point[2] != slot]
            right = [point[:2] for point in front[index:] if point[2] != slot]
            distance = (
                np.sum(np.abs(np.subtract(right[0], left[-1])) / ranges) if left and right else math.inf
            )
            rated[slot] = min(rated.get(slot, (math.inf,)), (rank, -distance))
    return rated


@given(st.integers(0, 2**32), st.integers(2, 9), st.sampled_from([6, 10**6]))
def test_crowding_rates_and_keeps_as_defined_in_every_generation(seed, population, high):
    rng, pool = np.random.default_rng(seed), as_records(new_pool(population, 1, WIDTH, timed=False))
    survival = as_records(crowding.new_crowding(population, WIDTH))
    for contenders in (population, 2 * population, 2 * population):
        fill(pool, pool.members[contenders - population : contenders], rng, high)
        sets = {slot: points_in(pool, slot) for slot in pool.members[:contenders].tolist()}
        crowding.survive(survival, pool, contenders)
        expected = ratings(sets)
        assert sorted(pool.members) == list(range(2 * population))
        assert {slot: survival.ratings[slot].rank for slot in sets} == {s: r[0] for s, r in expected.items()}
        if high > 1000:  # equal points may stand in either order, which changes their neighbours
            assert [-survival.ratings[slot].diversity for slot in sets] == pytest.approx(
                [expected[s][1] for s in sets]
            )
        keys = [
            (survival.ratings[s].rank, -round(survival.ratings[s].diversity, 9))
            for s in pool.members[:contenders]
        ]
        assert sorted(keys[:population]) == sorted(keys)[:population]


@given(st.integers(0, 2**32), st.integers(2, 7), st.sampled_from([0.002, 0.05, 1]))
def test_ibea_removes_the_least_fit_one_at_a_time(seed, population, kappa):
    pool = as_records(new_pool(population, 1, WIDTH, timed=False))
    fill(pool, pool.members, np.random.default_rng(seed), 10**6)
    sets = {slot: np.array(points_in(pool, slot)) for slot in range(2 * population)}
    ranges = np.maximum(np.ptp(np.vstack(list(sets.values())), axis=0), 1)
    shift = {
        (a, b): ((sets[a][:, None] - sets[b]) / ranges).max(axis=2).min(axis=0).max()
        for a in sets
        for b in sets
    }
    scale = kappa * max(map(abs, shift.values()))

    def unfitness(slot, alive):
        return sum(math.exp(-shift[rival, slot] / scale) for rival in alive - {slot})

    indicator.survive(as_records(indicator.new_indicator(population, WIDTH, kappa)), pool, 2 * population)
    alive = set(sets)
    for leaver in pool.members[: population - 1 : -1].tolist():
        assert unfitness(leaver, alive) == pytest.approx(
            max(unfitness(slot, alive) for slot in alive), rel=1e-6
        )
        alive.remove(leaver)
    assert [pool.unfitness[s] for s in alive] == pytest.approx([unfitness(s, alive) for s in alive], rel=1e-6)


def margin(own, rivals, ranges):
    """The best margin among an order's points, as the docstring of `margins` defines it."""
    shifts = []
    for index, point in enumerate(own):
        steps = (np.vstack(rivals) - point) / ranges
        if index == len(own) - 1:
            steps = steps[~((steps[:, 0] < 0) & (steps[:, 1] > 0))]
        at_zero = [(rival[0, 1] - point[1]) / ranges[1] for rival in rivals if index == 0]
        shifts.append(min([1e300, *steps.max(axis=1), *at_zero]))
    return max(shifts)


def rated_parents(seed, population):
    pool = as_records(new_pool(population, 1, WIDTH, timed=False))
    fill(pool, pool.members, np.random.default_rng(seed), 10**6)
    survival = as_records(margins.new_margins(population, WIDTH))
    margins.survive(survival, pool, population)
    return survival, pool


@given(st.integers(0, 2**32), st.integers(2, 7))
def test_survivors_are_rated_by_their_margins_and_keep_both_ends(seed, population):
    survival, pool = rated_parents(seed, population)
    sets = {slot: np.array(points_in(pool, slot)) for slot in range(2 * population)}
    ranges = np.maximum(np.ptp(np.vstack([sets[slot] for slot in range(population)]), axis=0), 1)
    margins.survive(survival, pool, 2 * population)
    alive = pool.members[:population].tolist()
    assert sorted(pool.members) == list(sets)
    assert [-pool.unfitness[slot] for slot in alive] == pytest.approx(
        [margin(sets[slot], [sets[rival] for rival in alive if rival != slot], ranges) for slot in alive]
    )
    assert min(sets, key=lambda slot: sets[slot][-1, 1]) in alive


def test_a_copy_takes_the_place_of_its_parent_and_no_other():
    survival, pool = rated_parents(1, 4)
    pool.points[4:], pool.counts[4:] = pool.points[2], pool.counts[2]
    margins.survive(survival, pool, 8)
    assert pool.members[:4].tolist() == [0, 1, 7, 3]
