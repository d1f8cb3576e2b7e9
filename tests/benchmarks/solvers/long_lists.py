"""`memetic` against a plain descent, which has the whole of N/100 CPU seconds for each of three goals.

python -m tests.benchmarks.solvers.long_lists [JOBS...]
"""

import argparse
from itertools import product

import numpy as np

from instances import Instance
from solvers import solve
from studies.solving.settings import run_budget, run_configuration
from tests.benchmarks.solvers.plain_descent import GOALS, descend

DUE_DATES = {"tight": (0.1, 0.7), "loose": (0.3, 1.3)}  # as shares of the total work


def family(size, seed):
    """Eight lists: with and without release dates and earliness weights, with tight and loose due dates."""
    for number, (released, early, due) in enumerate(product((0, 1), (0, 1), DUE_DATES)):
        random = np.random.default_rng([size, seed, number])
        processing = random.integers(1, 101, size)
        low, high = (int(share * processing.sum()) for share in DUE_DATES[due])
        yield Instance(
            f"{'' if released else 'no '}release dates, {'E and T' if early else 'T alone'}, {due}",
            processing,
            released * random.integers(0, processing.sum() * 3 // 4, size),
            random.integers(low, high, size),
            early * random.integers(1, 101, size),
            random.integers(1, 101, size),
        )


def measures(points):
    """The least T, the E at that T, the T with no E, and the least E + T."""
    tardiness, earliness = min(map(tuple, points[:, ::-1].tolist()))
    return tardiness, earliness, int(points[points[:, 0] == 0, 1].min()), int(points.sum(axis=1).min())


def baseline(instance, seconds):
    goals = GOALS if instance.alpha.any() else GOALS[:1]
    return measures(np.concatenate([descend(instance, goal, seconds) for goal in goals]))


def changes(ours, theirs):
    """Ours against theirs in percent, at each end and for the sum. E decides where the least T ties."""
    end = int(ours[0] == theirs[0])
    return [100 * (ours[index] - theirs[index]) / max(theirs[index], 1) for index in (end, 2, 3)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="*", type=int, default=[300, 1000, 5000])
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print("| Jobs | List |", " | ".join(GOALS), "|\n|---|---|---|---|---|")
    for size in options.sizes:
        budget = run_budget(size, None, None)
        solver, parameters = run_configuration(None, size, None, {}, print)
        for instance in family(size, options.seed):
            ours = solve(instance, solver, budget=budget, parameters=parameters, seed=options.seed).points
            cells = changes(measures(ours), baseline(instance, budget.seconds))
            print(f"| {size} | {instance.name} |", *(f"{cell:+.3f}% |" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
