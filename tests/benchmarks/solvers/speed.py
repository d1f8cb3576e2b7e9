"""Evaluations a second of every solver, beside pymoo's NSGA-II calling our compiled decoder.

    python -m tests.benchmarks.solvers.speed [--sizes 20 100 1000]

The population is 11 and n_alpha is 3. All contestants take turns on the same generated instances.
"""

import argparse
import resource
import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

import solvers
from instances import generate_bky
from solvers.catalog import latest_revision
from solvers.compiled.decoders import decode_order, new_decoder
from solvers.compiled.jit import compiled
from solvers.compiled.points import new_points
from solvers.compiled.timing import new_timing

SHARED = {"population": 11, "n_alpha": 3}


def bare_decoder(instance):
    """The compiled weighted-sum decoder, with its types resolved so that a call costs as little as it can."""
    timing, decoder = new_timing(instance), new_decoder("ws", SHARED, 0)
    points, entry = new_points(decoder.width), compiled(decode_order, decoder)
    entry(decoder, timing, np.arange(instance.size, dtype=np.uint32), points)
    call = entry.overloads[entry.signatures[0]].entry_point
    return lambda order: points[call(decoder, timing, order, points) // 2].item()[:2]


class Orders(Problem):
    def __init__(self, instance):
        super().__init__(n_var=instance.size, n_obj=2, xl=0, xu=instance.size - 1, vtype=int)
        self.decode = bare_decoder(instance)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = np.array([self.decode(order) for order in x.astype(np.uint32)], dtype=float)


def pymoo_run(instance, seconds):
    """Duplicate elimination is off, which makes pymoo faster."""
    algorithm = NSGA2(
        pop_size=SHARED["population"],
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(prob=0.5),
        mutation=InversionMutation(prob=0.9),
        eliminate_duplicates=False,
    )
    algorithm.setup(Orders(instance), seed=1, termination=NoTermination())
    started = time.thread_time()
    while time.thread_time() - started < seconds:
        algorithm.next()
    return algorithm.evaluator.n_eval, time.thread_time() - started


def run(name, instance, seconds):
    if name == "pymoo":
        return pymoo_run(instance, seconds)
    parameters = {key: value for key, value in SHARED.items() if key in solvers.solver_space(name).defaults()}
    parameters["revision"] = latest_revision(name)
    result = solvers.solve(instance, name, budget=solvers.Budget(seconds=seconds), parameters=parameters)
    return result.evaluations, result.cpu_seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", nargs="+", type=int, default=[20, 100, 1000])
    parser.add_argument("--solvers", nargs="+", default=solvers.SOLVER_NAMES)
    parser.add_argument("--instances", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=0.4)
    options = parser.parse_args()
    names = ["pymoo", *options.solvers]
    rates = {}
    for size in options.sizes:
        rounds = [
            [run(name, instance, options.seconds) for name in names]
            for instance in generate_bky(size, options.instances, seed=7)
        ]
        evaluations, seconds = np.sum(rounds, axis=0).T
        rates[size] = evaluations / seconds
    print("| Solver |", " | ".join(f"{size:,} jobs" for size in rates), f"|\n{'|---' * (len(rates) + 1)}|")
    for row, name in enumerate(names):
        cells = (f"{rate[row]:,.0f} ({rate[row] / rate[0]:.1f}×)" for rate in rates.values())
        print(f"| `{name}` |", " | ".join(cells), "|")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
