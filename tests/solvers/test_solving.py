import hashlib
import os
import signal
import threading
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

from instances import Instance, ReadOptions, generate_bky, read_instances
from solvers import DECODER_NAMES, SOLVER_NAMES, Budget, ParameterError, decode, solve, solver_space, warm_up
from solvers.compiled import orders
from solvers.compiled.assembly import Search, assemble
from solvers.compiled.timing import new_timing
from solvers.runner import Runner
from tests.solvers.oracles import (
    assert_sound,
    corners_by_table,
    job_lists,
    non_dominated,
    pairs,
    random_instance,
)

JOBS = generate_bky(30, 2, seed=3)[1]
EVERY_SOLVER = pytest.mark.parametrize("solver", [*SOLVER_NAMES, "dibea 2", "memetic 2"])


def run(instance, solver, evaluations=None, seconds=None, parameters=(), **options):
    """A 2 after the solver's name asks for that revision."""
    name, *revision = solver.split()
    parameters = dict(parameters, **{"revision": 2} if revision else {})
    budget = Budget(evaluations=evaluations, seconds=seconds)
    return solve(instance, name, budget=budget, parameters=parameters, **options)


@pytest.mark.parametrize(("seed", "size"), [(0, 1), (1, 2), (2, 4), (3, 5), (4, 6), (5, 6), (6, 7)])
def test_on_few_jobs_the_front_is_that_of_enumeration(seed, size):
    instance = random_instance(seed, size, released=seed % 2)
    front = non_dominated(p for order in permutations(range(size)) for p in corners_by_table(instance, order))
    for solver in ("dnsga2-an", "dnsga2-exact", "dibea", "memetic", "dibea 2", "memetic 2"):
        assert pairs(run(instance, solver, 100_000)) == front, solver


@EVERY_SOLVER
@settings(max_examples=25)
@given(job_lists(12))
def test_every_schedule_passes_the_checker(solver, instance):
    assert_sound(run(instance, solver, 600))


@pytest.mark.parametrize("crossover", ["between", "outside"])
@pytest.mark.parametrize("mutation", ["swap_weight", "reinsert_weight", "move_weight"])
def test_each_operator_of_the_baseline_improves_on_its_start_and_stays_feasible(crossover, mutation):
    weights = {"swap_weight": 0, "reinsert_weight": 0, "move_weight": 0, mutation: 1, "crossover": crossover}
    weights["population"] = 40
    start = pairs(run(JOBS, "nsga2", 40))
    for rates in ({"crossover_rate": 0, "mutation_rate": 1}, {"crossover_rate": 1, "mutation_rate": 0}):
        result = run(JOBS, "nsga2", 3000, parameters=weights | rates)
        assert_sound(result)
        assert non_dominated(start + pairs(result)) == pairs(result) != start


@pytest.mark.parametrize("decoder", DECODER_NAMES)
def test_dibea_works_with_every_decoder(decoder):
    early, late = (run(JOBS, "dibea", count, parameters={"decoder": decoder}) for count in (20, 4000))
    assert_sound(late)
    assert late.points.sum(axis=1).min() < 0.7 * early.points.sum(axis=1).min()


@EVERY_SOLVER
def test_a_time_bounded_run_is_repeated_by_its_evaluations(solver):
    timed = run(JOBS, solver, seconds=0.03, seed=5, checkpoints=(0.1, 0.5))
    assert pairs(run(JOBS, solver, timed.evaluations, seed=5)) == pairs(timed)
    for checkpoint in timed.checkpoints:
        assert np.array_equal(run(JOBS, solver, checkpoint.evaluations, seed=5).points, checkpoint.points)


@EVERY_SOLVER
def test_the_seed_matters_and_the_budget_is_met(solver):
    first, second = (run(JOBS, solver, 333, seed=seed) for seed in (1, 2))
    assert pairs(first) != pairs(second)
    assert 333 <= first.evaluations <= (336 if solver == "memetic" else 333)


def test_solvers_start_from_the_same_orders_whatever_their_population():
    starts = [
        run(JOBS, solver, 1, parameters={"population": population}).schedule(0).order.tolist()
        for solver, population in (("nsga2", 50), ("dnsga2-ws", 4), ("dibea", 9))
    ]
    assert starts[0] == starts[1] == starts[2]
    small, large = (run(JOBS, "dnsga2-an", 6, parameters={"population": count}) for count in (6, 60))
    assert pairs(small) == pairs(large)


def test_exact_and_aneja_nair_make_the_same_search():
    assert pairs(run(JOBS, "dnsga2-exact", 3000)) == pairs(run(JOBS, "dnsga2-an", 3000))


def test_unchanged_copies_are_not_counted_and_cannot_hang_a_run():
    idle = {"crossover_rate": 0, "mutation_rate": 0, "population": 7}
    assert run(JOBS, "dnsga2-ws", 10**9, parameters=idle).evaluations == 7


@pytest.mark.parametrize("growth", [0, 1e-4])
def test_a_run_overshoots_by_under_two_percent_even_if_its_steps_grow_dearer(growth):
    search, now = assemble("dnsga2-ws", new_timing(JOBS), solver_space("dnsga2-ws").defaults(), 1, 99), [0.0]

    def advance(archive, steps, evaluations):
        taken = search.advance(archive, steps, evaluations)
        now[0] += taken * 1e-5 * (1 + growth * archive.tally["evaluations"][0])
        return taken

    result = Runner(Search(advance, search.archive), clock=lambda: now[0]).run(JOBS, Budget(seconds=0.5), ())
    assert 0.5 <= result.cpu_seconds <= 0.51


def test_a_run_answers_ctrl_c():
    warm_up("dnsga2-ws")
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solve(JOBS, "dnsga2-ws", budget=Budget(seconds=600))


@pytest.mark.parametrize("solver", ["dnsga2-an", "dnsga2-exact"])
def test_too_little_room_for_corners_does_not_change_the_result(solver, monkeypatch):
    roomy, with_width = pairs(run(JOBS, solver, 500)), orders.with_width
    monkeypatch.setattr(orders, "with_width", lambda size, attempt: with_width(-14, attempt))
    assert pairs(run(JOBS, solver, 500)) == roomy


def test_segments_join_the_neighbouring_corners_of_each_order():
    result = decode(replace(JOBS, release=np.zeros(30)), np.arange(30))
    assert len(result.points) > 2
    assert np.array_equal(result.segments(), np.stack([result.points[:-1], result.points[1:]], axis=1))


@pytest.mark.parametrize("solver", ["memetic", "memetic 2"])
def test_memetic_reaches_published_optima(data, solver):
    optima = (data / "orlib-wt/wtopt40.txt").read_text().split()
    for instance, optimum in list(zip(read_instances(data / "orlib-wt/wt40.txt"), optima, strict=False))[
        ::10
    ]:
        assert pairs(run(instance, solver, 200_000)) == [(0, int(optimum))]
    first = read_instances(data / "orlib-sch/sch10.txt", ReadOptions(h=0.8))[0]
    assert run(first, solver, 20_000).points.sum(axis=1).min() == 818


@pytest.mark.parametrize(
    ("solver", "size", "evaluations", "digest"),
    [
        ("memetic", 60, 30_000, "4de59bc4b0138e94"),
        ("memetic", 300, 8000, "a55058dfec12a1d3"),
        ("dibea", 30, 3000, "3e2936ec917a3841"),
        ("memetic 2", 60, 30_000, "ede70eb42dc982b7"),
        ("memetic 2", 300, 8000, "bc39bc17b9bf0194"),
        ("dibea 2", 30, 3000, "95eab1318067e0f2"),
    ],
)
def test_each_revision_makes_its_released_search(solver, size, evaluations, digest):
    """The digests are of the fronts that the releases gave: of format 3, and for revision 2 of format 4."""
    points = run(generate_bky(size, 1, 4)[0], solver, evaluations, seed=2).points
    assert hashlib.sha256(points.tobytes()).hexdigest().startswith(digest)


def test_the_default_solver_comes_near_the_best_known_on_a_thousand_jobs(data):
    best = dict(line.split() for line in (data / "wt1000/best.txt").read_text().splitlines())
    for name in ("wt_1000_9.txt", "wt_1000_21.txt"):
        (instance,) = read_instances(data / "wt1000" / name, ReadOptions(columns=("p", "w", "d")))
        result = solve(replace(instance, alpha=0 * instance.alpha), budget=Budget(evaluations=400_000))
        assert result.points[0, 1] < 1.005 * int(best[name])


@pytest.mark.parametrize("number", range(3))
def test_a_long_list_is_solved_soundly_and_better_than_by_revision_1(number):
    instance = generate_bky(450, 3, 8)[number]
    instance = replace(instance, release=instance.release * (number > 0))
    ours, released = run(instance, "memetic 2", 60_000), run(instance, "memetic", 20_000)
    assert_sound(ours)
    assert ours.points.sum(axis=1).min() < released.points.sum(axis=1).min()
    assert ours.points[0, 1] < released.points[0, 1]
    assert ours.points[-1, 1] < released.points[-1, 1]


def test_the_largest_numbers_that_an_instance_may_hold_are_solved_soundly():
    rng = np.random.default_rng(1)
    times = (rng.integers(0, high, 60) for high in (10**7, 10**8, 4 * 10**8))
    instance = Instance("large", *times, *rng.integers(0, 2**24, (2, 60)))
    ours = run(instance, "memetic 2", 60_000)
    assert_sound(ours)
    assert ours.points.sum(axis=1).min() <= run(instance, "memetic", 60_000).points.sum(axis=1).min()


def test_revision_2_of_dibea_keeps_the_end_of_the_front_that_revision_1_loses():
    for instance in generate_bky(40, 3, 77):
        assert run(instance, "dibea 2", 20_000).points[-1, 1] < run(instance, "dibea", 20_000).points[-1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "dnsga-ws"}, "dnsga2-ws"),
        ({"solver": "nsga2", "parameters": {"population": 1}}, "population"),
        ({"solver": "nsga2", "parameters": {"n_alpha": 3}}, "n_alpha"),
        ({"solver": "dnsga2-ws", "parameters": {"swap_weight": 0, "reinsert_weight": 0}}, "swap_weight"),
        ({"solver": "memetic", "parameters": {"revision": 3}}, "revisions 1 and 2, not 3"),
        ({"solver": "nsga2", "parameters": {"revision": 2}}, "only revision 1"),
        ({"solver": "dibea", "parameters": {"revision": 2, "kappa": 0.1}}, "kappa"),
        ({"checkpoints": (0.5, 0.2)}, "rising"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(ParameterError, match=message):
        solve(JOBS, budget=Budget(evaluations=1), **options)


@pytest.mark.parametrize(
    "amounts",
    [{}, {"seconds": 1, "evaluations": 1}, {"seconds": 0}, {"seconds": np.nan}, {"evaluations": 1.5}],
)
def test_a_budget_is_one_positive_amount(amounts):
    with pytest.raises(ParameterError):
        Budget(**amounts)
