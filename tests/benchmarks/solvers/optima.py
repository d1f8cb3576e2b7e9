"""`memetic` against published optima and bounds, at N/100 CPU seconds with the defaults of `solve`.

PARETUNE_DATA=folder python -m tests.benchmarks.solvers.optima [SET...]
"""

import argparse
import os
import re
from pathlib import Path

import numpy as np

from instances import ReadOptions, check_schedule, read_instances
from solvers import solve
from studies.solving.settings import run_budget, run_configuration

TARDINESS = {"wt40": "wtopt40.txt", "wt50": "wtopt50.txt", "wt100": "wtbest100b.txt"}
COMMON_DUE_DATE = (10, 20, 50, 100, 200, 1000)
SHARES = ("0.2", "0.4", "0.6", "0.8")


def cases(data, name):
    """Each instance with its published E + T, and whether that is a proven optimum."""
    if name in TARDINESS:
        values = (data / "orlib-wt" / TARDINESS[name]).read_text().split()[:125]
        instances = read_instances(data / f"orlib-wt/{name}.txt")
        return [(instance, int(value), True) for instance, value in zip(instances, values, strict=True)]
    if name == "wt1000":
        listed = map(str.split, (data / name / "best.txt").read_text().splitlines())
        options = ReadOptions(columns=("p", "w", "d"))
        return [(read_instances(data / name / file, options)[0], int(value), False) for file, value in listed]
    blocks = re.split(r"n ?= ?(\d+).*\n", (data / "orlib-sch/best_results.txt").read_text())
    cells = blocks[blocks.index(name.removeprefix("sch")) + 1].replace(",", "").split()
    return [
        (instance, int(cell.rstrip("*")), cell.endswith("*"))
        for column, share in enumerate(SHARES)
        for instance, cell in zip(
            read_instances(data / f"orlib-sch/{name}.txt", ReadOptions(h=share)),
            cells[column::4],
            strict=True,
        )
    ]


def least_sum(instance, seed, overrides, weights):
    solver, parameters = run_configuration(None, instance.size, None, overrides, print)
    result = solve(
        instance, solver, budget=run_budget(instance.size, None, None), parameters=parameters, seed=seed
    )
    best = result.schedule((result.points @ weights).argmin())
    return int(np.dot(check_schedule(instance, best.order, best.completion), weights))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "sets", nargs="*", default=[*TARDINESS, "wt1000", *(f"sch{n}" for n in COMMON_DUE_DATE)]
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    options = parser.parse_args()
    overrides = dict(setting.split("=") for setting in options.set)
    print("| Set | Cases | Better | Equal | Worse | Below a proven optimum | Mean gap | Worst |")
    print("|---" * 8 + "|")
    for name in options.sets:
        # A lone column of weights serves earliness too, so only one end of that front is the goal.
        weights = (0, 1) if name == "wt1000" else (1, 1)
        gaps = [
            ((least_sum(instance, options.seed, overrides, weights) - published) / max(published, 1), proven)
            for instance, published, proven in cases(Path(os.environ["PARETUNE_DATA"]), name)
        ]
        tests = [(gap < 0, gap == 0, gap > 0, gap < 0 and proven) for gap, proven in gaps]
        print(
            f"| `{name}` | {len(gaps)} |",
            *(f"{sum(column)} |" for column in zip(*tests, strict=True)),
            f"{sum(gap for gap, _ in gaps) / len(gaps):+.3%} | {max(gaps)[0]:+.3%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
