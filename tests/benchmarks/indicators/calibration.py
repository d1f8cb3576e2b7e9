"""False verdicts and power of every test, on a grid of made-up values.

Run from the project's root: python -m tests.benchmarks.indicators.calibration [--trials 2000]
"""

import argparse
import sys

import numpy as np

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
    for test in (test for test, tunings in TESTS.items() if tunings):
        two, seven = found_at(test, 2, trials), found_at(test, 7, trials // 4)
        print(f"{test}: 80% power at {two:.1f} with two solvers, and at {seven:.1f} among seven", flush=True)
    if worst > TOLERANCE * LEVEL:
        sys.exit(f"A cell has {worst:.2%} false verdicts.")


if __name__ == "__main__":
    main()
