"""The cost of decoding one order: how it grows with the jobs, and `exact` against Aneja-Nair.

python -m tests.benchmarks.solvers.decoding
"""

import math
import time

import numba
import numpy as np

import solvers
from instances import generate_bky
from solvers.compiled.decoders import decode_order, new_decoder
from solvers.compiled.points import new_points
from solvers.compiled.timing import new_timing

SETTINGS = {"n_alpha": 3, "max_points": 6}
SIZES = (100, 1000, 10_000)


@numba.njit(_nrt=False)
def decode_all(decoder, timing, orders, points):
    total = 0
    for row in range(len(orders)):
        total += decode_order(decoder, timing, orders[row], points)
    return total


def cost(name, instance, orders):
    """Microseconds and points for each order: the best of three timings."""
    decoder = new_decoder(name, SETTINGS, 2 * instance.size)
    arguments = decoder, new_timing(instance), np.array(orders, np.uint32), new_points(decoder.width)
    best = math.inf
    for _ in range(3):
        started = time.thread_time()
        points = decode_all(*arguments)
        best = min(best, time.thread_time() - started)
    return best / len(orders) * 1e6, points / len(orders)


def variations(order, count, rng):
    """Copies with a tenth of the neighbours swapped, so that the processor cannot learn the branches."""
    return [
        order[np.argsort(np.arange(len(order)) + 1.5 * (rng.random(len(order)) < 0.1))] for _ in range(count)
    ]


def scaling():
    rng = np.random.default_rng(1)
    kinds = {
        "random": lambda instance, count: [rng.permutation(instance.size) for _ in range(count)],
        "by due date": lambda instance, count: variations(instance.due.argsort(), count, rng),
        "reversed": lambda instance, count: variations(instance.due.argsort()[::-1], count, rng),
    }
    print("Microseconds (points) an order. From 100 to 10,000 jobs, N log N grows 200 times.")
    print(
        "| Decoder | Order | Releases |",
        " | ".join(f"{n:,} jobs" for n in SIZES),
        f"| Growth |\n{'|---' * 7}|",
    )
    for name in solvers.DECODER_NAMES:
        for kind, orders in kinds.items():
            for released in (True, False):
                costs = [
                    np.mean([cost(name, i, orders(i, 20_000 // size)) for i in jobs(size, released)], axis=0)
                    for size in SIZES
                ]
                cells = " | ".join(f"{micro:,.1f} ({points:,.0f})" for micro, points in costs)
                growth = costs[-1][0] / costs[0][0]
                print(
                    f"| `{name}` | {kind} | {'yes' if released else 'no'} | {cells} | {growth:,.0f} |",
                    flush=True,
                )


def jobs(size, released):
    for instance in generate_bky(size, 5, seed=7):
        columns = (
            instance.processing,
            instance.release * released,
            instance.due,
            instance.alpha,
            instance.beta,
        )
        yield type(instance)(instance.name, *columns)


def exact_against_aneja_nair():
    totals = np.zeros(2)
    for instance in generate_bky(100, 10, seed=7):
        orders = []
        for evaluations in (1000, 10_000, 30_000):
            budget = solvers.Budget(evaluations=evaluations)
            result = solvers.solve(instance, "dnsga2-an", budget=budget, parameters={"population": 11})
            front = np.unique([result.schedule(index).order for index in range(len(result.points))], axis=0)
            orders += list(front[np.arange(100) % len(front)])
        orders = np.random.default_rng(1).permutation(orders)
        totals += [cost(name, instance, orders)[0] / 10 for name in ("an", "exact")]
    print(
        f"Orders from runs of dnsga2-an at 100 jobs: an {totals[0]:.1f} µs, exact {totals[1]:.1f} µs, "
        f"{totals[0] / totals[1]:.1f} times as fast."
    )


if __name__ == "__main__":
    exact_against_aneja_nair()
    scaling()
