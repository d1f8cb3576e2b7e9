"""Whether the designs that `power` advises find the difference as often as it says.

Run from the project's root: python -m tests.benchmarks.studies.power [--pilots 16]

Each pilot is drawn from a known truth, and its design is then tried on new studies from that truth.
"""

import argparse

import numpy as np

from studies.analysis.power import plan_power
from tests.indicators.simulated import KINDS
from tests.studies.analysis.truths import analysis_of, true_power

CASES = [
    *((name, 5, 2.5) for name in ("equal spread", "spread 3 to 1", "skew", "failed runs")),
    ("borrowed tunings", 5, 1.5),
    ("equal spread", 10, 2),
    ("equal spread", 0, 0.6),
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pilots", type=int, default=16)
    parser.add_argument("--trials", type=int, default=60)
    options, rng = parser.parse_args(), np.random.default_rng(1)
    print("| Values | Tunings of the pilot | Found | Middle half of the pilots |\n|---|---|---|---|")
    for name, repeats, difference in CASES:
        found = []
        for _ in range(options.pilots):
            needed = plan_power(analysis_of(rng, KINDS[name], repeats, 4, 20), difference, 100).needed
            found.append(true_power(rng, KINDS[name], needed, difference, bool(repeats), options.trials))
        low, high = np.quantile(found, [0.25, 0.75])
        error = 2 * np.std(found, ddof=1) / np.sqrt(len(found))
        cells = (
            name.capitalize(),
            repeats or "None",
            f"{np.mean(found):.0%} ± {error:.0%}",
            f"{low:.0%} to {high:.0%}",
        )
        print("| {} | {} | {} | {} |".format(*cells), flush=True)


if __name__ == "__main__":
    main()
