"""The kernels of memetic, called as plain Python, against plain recomputations and a linear program."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from instances import check_schedule
from solvers.compiled.memetic import descent, line, pricing, rounding, transport
from solvers.compiled.memetic_1 import moves
from solvers.compiled.operators import BACKWARD, FORWARD, STAY, SWAP
from solvers.compiled.rng import new_generator
from solvers.compiled.timing import new_timing
from tests.solvers.oracles import as_records, job_lists, lp_cost, random_instance

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # the generator's, which is meant

WEIGHTS = st.sampled_from([(0, 1), (1, 0), (1, 1), (3, 1), (1, 50)])
SEEDS = st.integers(0, 2**32)


def standing(instance, weights, seed):
    search = as_records(descent.new_descent(new_timing(instance)))
    line.weigh(search.line, *weights)
    line.load(search.line, np.random.default_rng(seed).permutation(instance.size).astype(np.uint32))
    return search


def order_of(timed):
    return timed.stops.job[1:-1].tolist()


def checked_cost(instance, timed, weights):
    earliness, tardiness = check_schedule(instance, order_of(timed), timed.stops.end[1:-1].astype(int))
    assert weights != (1, 0) or earliness == 0
    return weights[0] * earliness + max(weights[1], 1) * tardiness


def moved(order, kind, first, last):
    """Positions count from 1."""
    before, (head, *between, tail), after = order[: first - 1], order[first - 1 : last], order[last:]
    middle = {FORWARD: [*between, tail, head], BACKWARD: [tail, head, *between], SWAP: [tail, *between, head]}
    return before + middle[kind] + after


def cost_without_idle_time(instance, order, weights):
    late = np.cumsum(instance.processing[order]) - instance.due[order]
    return np.maximum(
        -late * instance.alpha[order] * weights[0], late * instance.beta[order] * weights[1]
    ).sum()


def changes_by_recomputation(instance, order, weights, position, step):
    cost = cost_without_idle_time(instance, order, weights)
    return {
        (kind, place): cost_without_idle_time(
            instance, moved(order, kind, *sorted((position, place))), weights
        )
        - cost
        for place in range(position + step, len(order) + 1 if step > 0 else 0, step)
        for kind in (SWAP, FORWARD if step > 0 else BACKWARD)
    }


def crowded(seed):
    """Due dates so tight, and earliness so cheap, that no idle time pays."""
    instance = random_instance(seed, 14, released=False)
    return replace(instance, due=instance.due // 2, alpha=instance.alpha // 4, beta=instance.beta + 5)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([(0, 1), (1, 1), (1, 4)]))
def test_without_idle_time_a_scan_finds_the_best_move_at_its_true_price(seed, weights):
    instance = crowded(seed)
    timed = standing(instance, weights, seed).line
    assert timed.stops.end[-2] == instance.processing.sum()
    for position, step in product(range(1, 15), (1, -1)):
        changes = changes_by_recomputation(instance, order_of(timed), weights, position, step)
        kind, place, price = pricing.best_move(timed.stops, position, step, 14, 3)
        assert price == min([0, *changes.values()])
        assert kind == STAY or changes[kind, place] == price


@settings(max_examples=10)
@given(SEEDS)
def test_so_does_a_scan_of_revision_1(seed):
    instance, order = crowded(seed), np.random.default_rng(seed).permutation(14).tolist()
    laid = as_records(moves.new_line(14))
    jobs = as_records(new_timing(instance).jobs)
    moves.lay_out(laid, jobs, order, np.cumsum(instance.processing[order]), (1, 2))
    for position, (step, scan) in product(
        range(14), [(1, moves.best_move_right), (-1, moves.best_move_left)]
    ):
        changes = changes_by_recomputation(instance, order, (1, 2), position + 1, step)
        kind, first, last = scan(laid, position, 3)
        assert changes.get((kind, 1 + (last if step > 0 else first)), 0) == min([0, *changes.values()])


@settings(max_examples=25)
@given(job_lists(10), WEIGHTS, SEEDS)
def test_moves_kicks_and_going_back_keep_the_times_feasible_and_the_cost_true(instance, weights, seed):
    search, rng = standing(instance, weights, seed), new_generator(seed, "test")
    timed, state = search.line, search.line.state[0]
    search.state[0].kept_cost = kept = line.NEVER
    descent.wake(search, 1, instance.size)
    for _ in range(4):
        while search.state[0].pending:
            before = state.cost
            descent.improve(search, rng, 10, 2)
            assert checked_cost(instance, timed, weights) == state.cost <= before
        descent.settle(search, 0.0)
        assert checked_cost(instance, timed, weights) == state.cost <= kept
        assert timed.places[order_of(timed)].tolist() == list(range(1, instance.size + 1))
        kept = state.cost
        if instance.size > 1:
            descent.kick(search, rng, 3, 5)


@settings(max_examples=25)
@given(SEEDS, st.integers(1, 11), st.integers(1, 11))
def test_timing_only_the_blocks_around_a_move_gives_the_optimum_of_the_whole_order(seed, one, other):
    instance = random_instance(seed, 12)
    instance = replace(instance, due=3 * instance.due, release=3 * instance.release)
    timed, first, last = standing(instance, (2, 3), seed).line, min(one, other), max(one, other) + 1
    has_idle_time = any(line.idle_before(timed.stops, place) for place in range(first, last + 1))
    expected = moved(order_of(timed), seed % 3, first, last)
    assert line.try_move(timed, seed % 3, first, last, line.NEVER, 99)
    assert order_of(timed) == expected
    excess = timed.state[0].cost - lp_cost(instance, expected, 2, 3)
    assert excess == 0 if has_idle_time else excess >= 0


@pytest.mark.parametrize(("seed", "weights"), list(enumerate([(0, 1), (1, 0), (1, 1), (5, 2)])))
def test_the_relaxation_has_the_optimum_of_its_linear_program(seed, weights):
    instance, slots = random_instance(seed, 24), 9
    timed, rng = standing(instance, weights, seed).line, new_generator(seed, "test")
    relaxed = as_records(transport.new_transport(new_timing(instance).jobs, slots))
    while not transport.go_on(relaxed, timed, rng):
        pass
    work = np.zeros((24, slots))
    for slot, link in enumerate(relaxed.slots.first):
        while link >= 0:
            work[relaxed.pieces[link].job, slot] += relaxed.pieces[link].work
            link = relaxed.pieces[link].next
    assert work.sum(axis=1) == pytest.approx(instance.processing[relaxed.sample] * relaxed.state.units, abs=1)
    costs = relaxed.costs[:24] / 2**40
    optimum = linprog(
        costs.ravel(),
        A_eq=np.kron(np.eye(24), np.ones(slots)),
        b_eq=work.sum(axis=1),
        A_ub=np.tile(np.eye(slots)[:-1], 24),
        b_ub=np.full(slots - 1, work[:, 0].sum() + relaxed.slots.room[0]),
    )
    assert (costs * work).sum() == pytest.approx(optimum.fun, rel=1e-6)
    before = timed.state[0].cost
    rounding.stand_on_relaxation(relaxed, timed, np.zeros(24, np.uint32))
    assert checked_cost(instance, timed, weights) == timed.state[0].cost < before
