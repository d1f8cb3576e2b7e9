"""Whole fronts against those of `dnsga2-ws`, at N/100 CPU seconds with the defaults of `solve`.

python -m tests.benchmarks.solvers.fronts --solvers memetic dibea:1 --sizes 200 500 1000

A colon and a number choose a revision. Each solver runs once on each instance, none of which it was tuned on.
"""

import argparse

import moocore
import numpy as np
from scipy import stats

from instances import generate_bky
from solvers import solve
from studies.solving.settings import run_budget, run_configuration

BASELINE, SEED = "dnsga2-ws", 500


def front(entry, instance):
    name, *revision = entry.split(":")
    overrides = {"revision": revision[0]} if revision else {}
    _, parameters = run_configuration(name, instance.size, None, overrides, print)
    return solve(instance, name, budget=run_budget(instance.size, None, None), parameters=parameters).points


def hypervolumes(fronts):
    """With objectives scaled by the non-dominated points of all, and the reference point (1.1, 1.1)."""
    best = moocore.filter_dominated(np.concatenate(fronts))
    low, span = best.min(axis=0), np.maximum(np.ptp(best, axis=0), 1)
    return [moocore.hypervolume((points - low) / span, ref=[1.1, 1.1]) for points in fronts]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--solvers", nargs="+", default=["memetic"])
    parser.add_argument("--sizes", nargs="+", type=int, default=[200, 500, 1000])
    parser.add_argument("--instances", type=int, default=10)
    options = parser.parse_args()
    print(
        f"| Jobs | Solver | Hypervolume | That of `{BASELINE}` | Difference, 95% | Wins |\n"
        + "|---" * 6
        + "|"
    )
    for size in options.sizes:
        instances = generate_bky(size, options.instances, SEED)
        entries = [BASELINE, *options.solvers]
        base, *others = np.array([hypervolumes([front(e, one) for e in entries]) for one in instances]).T
        for entry, volumes in zip(options.solvers, others, strict=True):
            gains = volumes - base
            margin = stats.t.ppf(0.975, len(gains) - 1) * stats.sem(gains)
            cells = f"{volumes.mean():.3f} | {base.mean():.3f} | {gains.mean():+.3f} ± {margin:.3f}"
            print(f"| {size} | `{entry}` | {cells} | {(gains > 0).sum()} of {len(gains)} |", flush=True)


if __name__ == "__main__":
    main()
