"""False verdicts and power of every test, on a grid of made-up values.

Run from the project's root: python -m tests.benchmarks.indicators.calibration [--trials 2000]
"""

import argparse
import sys
from collections import Counter
from itertools import product

import numpy as np

from indicators.duels import paired_duels
from tests.indicators.simulated import KINDS, TESTS, applies, count

LEVEL, TOLERANCE = 0.01, 1.5
DIFFERENCE = {True: 3.2, False: 0.5}
"""For the power: in standard deviations of tuning luck, or without tunings in those of a run."""


def grid(trials):
    """Print the table, and return the largest rate of false verdicts."""
    print("| Values |", " | ".join(TESTS), "|\n|---" + "|---" * len(TESTS) + "|")
    worst = 0
    for row, (name, kind) in enumerate(KINDS.items()):
        cells = []
        for column, (test, tunings) in enumerate(TESTS.items()):
            if not applies(kind, test):
                cells.append("")
                continue
            false = count({"better", "worse"}, trials, kind, test, seed=[row, column]) / trials
            power = count({"better"}, trials // 4, kind, test, DIFFERENCE[bool(tunings)]) / (trials // 4)
            cells.append(f"{false:.2%} ({power:.0%})")
            worst = max(worst, false)
        print(f"| {name.capitalize()} |", " | ".join(cells), "|", flush=True)
    return worst


def lopsided(trials):
    """Paired differences that are skewed about a median of 0, which the grid's equal shapes cannot give."""
    rng = np.random.default_rng(1)
    for sigma, blocks in product((0.3, 1), (30, 100, 300)):
        samples = ({"a": row, "b": np.ones(blocks)} for row in rng.lognormal(0, sigma, (trials, blocks)))
        winners = Counter(paired_duels(each, LEVEL).winner for each in samples)
        shares = ", ".join(f"{name} in {winners[name] / trials:.1%}" for name in "ab")
        print(f"lognormal a with σ = {sigma} against its median b, {blocks} blocks: {shares}", flush=True)


def found_at(test, solvers, trials):
    """The difference at which the best solver is shown to beat a given other in 80% of the trials."""
    low, high = 0.5, 40
    while high > 1.02 * low:
        middle = np.sqrt(low * high)
        found = count({"better"}, trials, KINDS["equal spread"], test, middle, solvers=solvers)
        low, high = (low, middle) if found >= 0.8 * trials else (middle, high)
    return high


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials = parser.parse_args().trials
    worst = grid(trials)
    lopsided(trials // 2)
    for test in (test for test, tunings in TESTS.items() if tunings):
        two, seven = found_at(test, 2, trials), found_at(test, 7, trials // 4)
        print(f"{test}: 80% power at {two:.1f} with two solvers, and at {seven:.1f} among seven", flush=True)
    if worst > TOLERANCE * LEVEL:
        sys.exit(f"A cell has {worst:.2%} false verdicts.")


if __name__ == "__main__":
    main()
