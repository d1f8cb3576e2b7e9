"""A population of walkers, each doing iterated local search under its own weights.

Three walkers are anchors: they keep to least tardiness, least E + T and no earliness. The others share out
the front between them. A walk starts from the relaxation, a crossover or the walker's own order. It descends,
makes a series of kicks that each lead to another local optimum, and decodes the best into the archive.
Between walks, Pareto local search decodes neighbours of archived orders.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.archive import Archive, may_continue
from solvers.compiled.dispatch import dispatch
from solvers.compiled.jit import Order, Records, inline, kernel, records
from solvers.compiled.memetic import transport
from solvers.compiled.memetic.descent import Descent, improve, kick, new_descent, round_off, settle, wake
from solvers.compiled.memetic.line import NEVER, load, read, weigh
from solvers.compiled.memetic.pareto import Breeder, cross, new_breeder, publish, vary
from solvers.compiled.memetic.rounding import stand_on_relaxation
from solvers.compiled.memetic.settings import ANCHORED, ANCHORS_SHARE, ANCHORS_SLOTS, Settings, new_settings
from solvers.compiled.memetic.weights import ANCHORS, best_slot, draw_weights
from solvers.compiled.operators import copy
from solvers.compiled.rng import Generator, below, new_generator, uniform
from solvers.compiled.timing import Timing

# A walk tidies the relaxation's order by short moves, sweeps over all jobs, and then kicks.
_FOUNDING, _BETWEEN, _RELAXING, _TIDYING, _SWEEPING, _KICKING, _ENDED = range(7)
_DISPATCHED = 3  # starting orders
_ANCHORS_FAR_SCANS = 6000  # in a sweep: of every job, unless the list is longer still
# Work is counted in places scanned. Time would do, but for the need to repeat a run exactly.
_DECODING_WORK = 12  # for each job
_LEAST_PAUSE, _USUAL_WORK = 200_000, 50  # a call ends early once its steps prove far dearer than usual


class Walkers(NamedTuple):
    settings: tuple[Settings, Settings]  # of the sectors, and of the anchors
    orders: Order  # a row each
    histories: Records  # by walker: its walks, and how many in a row added nothing to the archive
    best: Order  # of this walk
    rng: Generator
    state: Records  # one element


class Memetic(NamedTuple):
    walkers: Walkers
    descent: Descent
    fine: transport.Transport  # for the anchors
    coarse: transport.Transport
    breeder: Breeder
    urgent: Order  # the jobs by the earliest time at which they can end and not be early


def new_memetic(timing: Timing, parameters: Mapping[str, Any], seed: int, width: int) -> Memetic:
    jobs, size, whole, real = timing.jobs, len(timing.jobs), np.int64, np.float64
    count = ANCHORS + parameters["population"]
    counters = ("phase", "walker", "kicks", "polish", "founded", "anchor_walks", "sector_walks")
    walkers = Walkers(
        (new_settings(parameters), new_settings(ANCHORED)),
        np.zeros((count, size), np.uint32),
        records(count, walks=whole, failures=whole),
        np.zeros(size, np.uint32),
        new_generator(seed, "search"),
        records(1, **dict.fromkeys(counters, whole), to_beat=real, least=real, owed=real, is_fine=bool),
    )
    urgency = np.maximum(jobs["due"], jobs["release"] + jobs["processing"])
    urgent = np.argsort(urgency, kind="stable").astype(np.uint32)
    fine = transport.new_transport(jobs, min(ANCHORS_SLOTS, 1 + size // 3))
    coarse = transport.new_transport(jobs, parameters["slots"]) if timing.alpha_sum else fine
    return Memetic(walkers, new_descent(timing), fine, coarse, new_breeder(timing, width), urgent)


def advance(search: Memetic, archive: Archive, steps: int, evaluations: int) -> int:
    """Take up to `steps` steps, stopping at `evaluations`. Returns how many. Every step is one evaluation."""
    walkers, descent, breeder = search.walkers, search.descent, search.breeder
    state, rng, size = walkers.state[0], walkers.rng, len(search.urgent)
    weights, tally = descent.line.state[0], archive.tally[0]
    allowed = _LEAST_PAUSE + _USUAL_WORK * steps
    for step in range(steps):
        if allowed < 0 or not may_continue(archive, evaluations):
            return step
        counted, work, has_child = tally.evaluations + 1, 0, False
        if descent.state[0].pending:
            work = _span(walkers)
            improve(descent, rng, work, _settings(walkers).reach)
        elif state.phase == _RELAXING:
            relaxation = search.fine if state.is_fine else search.coarse
            work = transport.work_of_step(relaxation)
            has_child = transport.go_on(relaxation, descent.line, rng)
            if has_child:
                stand_on_relaxation(relaxation, descent.line, breeder.child)
                _set_out(walkers, descent, _TIDYING)
        elif state.phase >= _TIDYING:
            has_child = _go_on(walkers, descent)
            copy(walkers.best[: size * has_child], breeder.child)
        elif state.phase == _FOUNDING:
            _found(walkers, search.urgent, breeder)
            has_child = True
        elif state.polish:
            vary(breeder, archive, rng)
            state.polish, has_child = state.polish - 1, True
        else:
            _begin_walk(walkers, descent, breeder, archive)
        if has_child:
            work = _DECODING_WORK * size
            is_new = publish(breeder, archive, breeder.child, weights.on_earliness, weights.on_tardiness)
            if state.phase == _ENDED:
                _end_walk(walkers, is_new, breeder.all_corners and tally.points > 1)
        state.owed += work * (ANCHORS_SHARE - (state.walker < ANCHORS))
        tally.evaluations, allowed = counted, allowed - work
    return steps


@inline
def _settings(walkers: Walkers) -> Settings:
    return walkers.settings[int(walkers.state[0].walker < ANCHORS)]


@kernel
def _found(walkers: Walkers, urgent: Order, breeder: Breeder) -> None:
    """The order of urgency, and dispatched ones that look ever further ahead, give a front at once."""
    state = walkers.state[0]
    copy(urgent, breeder.child)
    if state.founded:
        look_ahead = (1 << 2 * state.founded) * (0.5 + uniform(walkers.rng)) / 4
        dispatch(breeder.timing.jobs, breeder.child, look_ahead)
    state.founded += 1
    state.phase = _BETWEEN if state.founded > _DISPATCHED else _FOUNDING


@kernel
def _begin_walk(walkers: Walkers, descent: Descent, breeder: Breeder, archive: Archive) -> None:
    state, rng, line = walkers.state[0], walkers.rng, descent.line
    sectors = len(walkers.histories) - ANCHORS
    if state.anchor_walks < ANCHORS or state.owed > 0:
        state.walker, state.anchor_walks = state.anchor_walks % ANCHORS, state.anchor_walks + 1
    else:
        state.walker, state.sector_walks = ANCHORS + state.sector_walks % sectors, state.sector_walks + 1
    settings, history, own = _settings(walkers), walkers.histories[state.walker], walkers.orders[state.walker]
    weigh(line, *draw_weights(archive, line.timing, (state.walker, sectors, history.walks), rng))
    state.phase, state.to_beat = _RELAXING, NEVER
    # A coarse start comes first, so that a short run reaches all three anchors.
    state.is_fine = state.walker < ANCHORS and history.walks > 0
    if history.walks == 0:
        return
    if history.failures >= settings.patience or (history.walks == 1 and line.timing.alpha_sum):
        copy(archive.orders[best_slot(archive, line)], own)
        history.failures = 0
    load(line, own)
    state.to_beat = line.state[0].cost
    is_stuck = state.walker >= ANCHORS or history.failures > 0
    if (state.is_fine and history.walks == 1) or (is_stuck and uniform(rng) < settings.relax_rate):
        return
    mate = below(rng, len(walkers.histories))
    if is_stuck and walkers.histories[mate].walks and uniform(rng) < settings.crossover_rate:
        cross(breeder, own, walkers.orders[mate], rng)
        load(line, breeder.child)
    _set_out(walkers, descent, _SWEEPING)


@kernel
def _set_out(walkers: Walkers, descent: Descent, phase: int) -> None:
    state = walkers.state[0]
    wake(descent, 1, len(walkers.best))
    descent.state[0].kept_cost = state.least = NEVER
    state.phase, state.kicks = phase, 0


@kernel
def _span(walkers: Walkers) -> int:
    """How far the next scan looks. Those of any length get the same share of the work at every size."""
    state, settings, size = walkers.state[0], _settings(walkers), len(walkers.best)
    far_scans = settings.far_work * settings.span  # of as many as there are jobs
    if state.phase == _TIDYING:
        far_scans = 0.0  # in a rough order they would undo what the relaxation has decided
    elif state.phase == _SWEEPING and state.walker < ANCHORS:
        far_scans = _ANCHORS_FAR_SCANS
    return size if uniform(walkers.rng) * size < far_scans else min(settings.span, size)


@kernel
def _go_on(walkers: Walkers, descent: Descent) -> bool:
    """At a local optimum: keep it or go back, and kick again. True if the walk has ended instead."""
    state, settings, rng = walkers.state[0], _settings(walkers), walkers.rng
    here, size = descent.line.state[0], len(walkers.best)
    is_first = walkers.histories[state.walker].walks == 0
    if state.phase == _TIDYING:
        _set_out(walkers, descent, _SWEEPING)
        return False
    left = 1 - state.kicks / max(size * settings.kicks, 1e-9)
    tolerated = -settings.temperature * min(here.unit, here.cost / size) * math.log(1 - uniform(rng))
    settle(descent, tolerated * max(left, 0.0))
    if here.cost < state.least - round_off(descent):
        state.least = here.cost
        read(descent.line.stops, walkers.best)
    if left > 0 and size > 1 and not is_first:
        state.phase, state.kicks = _KICKING, state.kicks + 1
        kick(descent, rng, settings.kick, settings.kick_span)
        return False
    if here.cost <= state.to_beat + tolerated:
        read(descent.line.stops, walkers.orders[state.walker])
    elif state.least <= state.to_beat:
        copy(walkers.best, walkers.orders[state.walker])
    state.phase = _ENDED
    return True


@kernel
def _end_walk(walkers: Walkers, is_new: bool, may_polish: bool) -> None:
    state = walkers.state[0]
    history = walkers.histories[state.walker]
    history.walks, history.failures = history.walks + 1, 0 if is_new else history.failures + 1
    state.phase, state.polish = _BETWEEN, walkers.settings[0].polish * may_polish
