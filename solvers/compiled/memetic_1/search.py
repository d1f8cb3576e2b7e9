"""A population of walkers, each doing iterated local search in its own sector of the weights.

A walk perturbs the walker's order by crossover or random moves, and descends to a local optimum, which is
decoded into the archive. Between walks, Pareto local search decodes neighbours of archived orders.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.compiled.archive import Archive, may_continue, offer
from solvers.compiled.decoders import decode_order
from solvers.compiled.dispatch import dispatch
from solvers.compiled.jit import Order, Records, inline, kernel, records
from solvers.compiled.memetic_1.descent import Descent, adopt, cost_of, improve, new_descent, wake
from solvers.compiled.memetic_1.moves import FARTHEST
from solvers.compiled.operators import apply_move, copy, shuffle, two_near, two_point
from solvers.compiled.points import new_points
from solvers.compiled.rng import Generator, below, new_generator, two_below, uniform
from solvers.compiled.timing import Timing

_LARGEST_WEIGHT = 2**24
_SHARED_START_ABOVE = 200  # jobs, past which no walker can afford a whole descent from a start of its own
_FAR_EVERY = 5  # kicks
_PUBLISH_EVERY = 32  # improvements, so that a long descent is not lost when the budget ends


class Settings(NamedTuple):
    crossover_rate: float
    kick: int
    kick_span: int
    temperature: float
    patience: int
    polish: int


class Memetic(NamedTuple):
    decoder: Any
    descent: Descent
    settings: Settings
    walkers: Order  # a row each
    failures: NDArray[np.int64]  # by walker: walks since it last added to the archive
    urgent: Order  # the jobs by the earliest time at which they can end and not be early
    scratch: Order
    missing: NDArray[np.uint8]
    points: Records
    founders: Generator
    rng: Generator
    state: Records  # one element


def new_memetic(decoder: Any, timing: Timing, parameters: Mapping[str, Any], seed: int) -> Memetic:
    jobs, size, whole = timing.jobs, len(timing.jobs), np.int64
    urgency = np.maximum(jobs["due"], jobs["release"] + jobs["processing"])
    return Memetic(
        decoder,
        new_descent(timing, parameters["reach"]),
        Settings(*(parameters[name] for name in Settings._fields)),
        np.zeros((parameters["population"], size), np.uint32),
        np.zeros(parameters["population"], whole),
        np.argsort(urgency, kind="stable").astype(np.uint32),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint8),
        new_points(decoder.width),
        new_generator(seed, "founders"),
        new_generator(seed, "search"),
        records(
            1, founded=whole, walks=whole, improvements=whole, polish=whole, walking=bool, to_beat=np.float64
        ),
    )


def advance(search: Memetic, archive: Archive, steps: int, evaluations: int) -> int:
    """Take up to `steps` steps, stopping at `evaluations`. Returns how many. Every step evaluates."""
    descent, state = search.descent, search.state[0]
    for step in range(steps):
        if not may_continue(archive, evaluations):
            return step
        if descent.state[0].pending:
            improved, spent = improve(descent, search.rng)
            archive.tally[0].evaluations += spent
            state.improvements += improved
            if improved and state.improvements % _PUBLISH_EVERY == 0:
                _publish(search, archive, descent.order)
        elif state.founded < len(search.walkers):
            _found_walker(search, archive)
        elif state.walking:
            _end_walk(search, archive)
        elif state.polish:
            state.polish -= 1
            _polish(search, archive)
        else:
            _begin_walk(search, archive)
    return steps


@kernel
def _publish(search: Memetic, archive: Archive, order: Order) -> bool:
    count = decode_order(search.decoder, search.descent.timing, order, search.points)
    return offer(archive, search.points[:count], order, search.descent.completion[:0])


@inline
def _found_walker(search: Memetic, archive: Archive) -> None:
    """The order of urgency, then two dispatched orders for each random one."""
    number = search.state[0].founded
    order = search.walkers[number]
    copy(search.urgent, order)
    if number % 3:
        dispatch(search.descent.timing.jobs, order, 0.5 + 4 * uniform(search.rng))
    elif number:
        shuffle(order, search.founders)
    _publish(search, archive, order)
    search.state[0].founded += 1


@inline
def _begin_walk(search: Memetic, archive: Archive) -> None:
    descent, state, settings, rng = search.descent, search.state[0], search.settings, search.rng
    walker, size = state.walks % len(search.walkers), len(descent.order)
    own = search.walkers[walker]
    _draw_weights(search, archive, walker)
    first_walk = state.walks < len(search.walkers)
    if search.failures[walker] >= settings.patience or (first_walk and size > _SHARED_START_ABOVE):
        copy(archive.orders[_best_slot(archive, descent.state[0])], own)
        search.failures[walker] = 0
    state.to_beat = cost_of(descent, own) * (1 - settings.temperature / size * math.log(1 - uniform(rng)))
    copy(own, descent.order)
    if first_walk:
        for position in range(size):
            wake(descent, position)
    elif uniform(rng) < settings.crossover_rate:
        _cross(search, own, search.walkers[below(rng, len(search.walkers))], descent.order)
        _wake_changes(search, own)
    if descent.state[0].pending == 0 and size > 1:
        # Some kicks reach far: around a common due date, a job's only other good place is on the other side.
        centre, span = below(rng, size), settings.kick_span if below(rng, _FAR_EVERY) else FARTHEST
        for _ in range(1 + below(rng, settings.kick)):
            first, last = two_near(rng, size, centre, span)
            apply_move(descent.order, below(rng, 3), first, last)
            wake(descent, first)
            wake(descent, last)
    adopt(descent, cost_of(descent, descent.order))
    archive.tally[0].evaluations += 2
    state.walking, state.improvements = True, 0


@inline
def _end_walk(search: Memetic, archive: Archive) -> None:
    descent, state = search.descent, search.state[0]
    walker = state.walks % len(search.walkers)
    search.failures[walker] = 0 if _publish(search, archive, descent.order) else search.failures[walker] + 1
    if descent.state[0].cost <= state.to_beat:
        copy(descent.order, search.walkers[walker])
    state.walks += 1
    state.walking, state.polish = False, search.settings.polish if archive.tally[0].points > 1 else 0


@inline
def _polish(search: Memetic, archive: Archive) -> None:
    """One step of Pareto local search: a short move on an archived order, or a stretch from a nearby one."""
    rng, count, order = search.rng, archive.tally[0].points, search.scratch
    index = below(rng, count)
    base = archive.orders[archive.points[index].owner]
    copy(base, order)
    if below(rng, 4) == 0:
        other = min(max(index + below(rng, count // 2 + 3) - count // 4 - 1, 0), count - 1)
        _cross(search, base, archive.orders[archive.points[other].owner], order)
    elif len(order) > 1:
        first, last = two_near(rng, len(order), below(rng, len(order)), 2 << below(rng, 3))
        apply_move(order, below(rng, 3), first, last)
    _publish(search, archive, order)


@inline
def _draw_weights(search: Memetic, archive: Archive, walker: int) -> None:
    """Walker 0 minimises E + T. The others share out the directions of the front, scaled by its ranges."""
    state, timing = search.descent.state[0], search.descent.timing
    state.on_earliness = state.on_tardiness = 1
    if walker == 0:
        return
    left, right = archive.points[0], archive.points[archive.tally[0].points - 1]
    share = (walker - 1 + uniform(search.rng)) / (len(search.walkers) - 1) * 1.1 - 0.05
    if share <= 0:
        state.on_tardiness = timing.alpha_sum + 1
    elif share >= 1:
        state.on_earliness = timing.beta_sum + 1
    else:
        on_earliness = share * (left.tardiness - right.tardiness + 1)
        on_tardiness = (1 - share) * (right.earliness - left.earliness + 1)
        scale = _LARGEST_WEIGHT / max(on_earliness, on_tardiness)
        state.on_earliness, state.on_tardiness = 1 + int(on_earliness * scale), 1 + int(on_tardiness * scale)


@inline
def _best_slot(archive: Archive, weights: Records) -> int:
    best, lowest = 0, math.inf
    for index in range(archive.tally[0].points):
        point = archive.points[index]
        cost = float(weights.on_earliness) * point.earliness + float(weights.on_tardiness) * point.tardiness
        if cost < lowest:
            best, lowest = index, cost
    return archive.points[best].owner


@inline
def _cross(search: Memetic, parent: Order, mate: Order, child: Order) -> None:
    first, second = two_below(search.rng, len(parent) + 1)
    two_point(parent, mate, min(first, second), max(first, second), False, child, search.missing)


@inline
def _wake_changes(search: Memetic, before: Order) -> None:
    """Wake the jobs that follow another job than they did."""
    order, follower = search.descent.order, search.scratch
    for position in range(len(before)):
        follower[before[position - 1]] = before[position]
    for position in range(len(order)):
        if follower[order[position - 1]] != order[position]:
            wake(search.descent, position)
