"""How often a solver beats itself, through the whole pipeline with real time-bounded tunings.

Run from the project's root: python -m tests.benchmarks.studies.calibration

Each self-comparison is a size of a study in which dnsga2-ws has two labels. The same runs are also judged
by the test of blocks, which takes no account of the tunings.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from scipy import stats

from studies import run_study
from studies.analysis.verdicts import analyse
from tests.studies.toy import study_file

TWINS = "".join(f'[[solvers]]\nname = "dnsga2-ws"\nlabel = "{label}"\n' for label in "ab")
RIVALS = '[[solvers]]\nname = "memetic"\n[[solvers]]\nname = "dnsga2-ws"\n'
SIZES = list(range(20, 70, 5))


def report_data(workers, **settings):
    """The data of a finished study. Its page and its Optuna file have no bearing on the verdicts."""
    with (
        tempfile.TemporaryDirectory() as name,
        patch("studies.report.writer.write_report", lambda data, _folder: data),
    ):
        study = study_file(Path(name), tuning="repeats = 5", **settings)
        return run_study(study, Path(name, "out"), workers=workers)


def p_values(data):
    """For each size and indicator, the p-value between the two solvers, and the winner."""
    analysis = analyse(data)
    for results in analysis.sizes:
        for indicator, comparison in analysis.comparisons(results.overall).items():
            yield results.size, indicator, comparison.p_value, comparison.winner


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=20, help=f"each has {len(SIZES)} self-comparisons")
    parser.add_argument("--seconds", type=float, default=0.002)
    parser.add_argument("--tune", type=int, default=24, help="the runs of one tuning")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    settings = {
        "train": 4,
        "test": 3,
        "runs": 20,
        "tune": options.tune,
        "budget": f"seconds = {options.seconds}",
    }
    false = Counter()
    for seed in range(1, options.studies + 1):
        instances = f'generate = "bky"\nsizes = {SIZES}'
        data = report_data(options.workers, seed=seed, instances=instances, solvers=TWINS, **settings)
        for test, judged in (("tunings", data), ("blocks", replace(data, tuned={}))):
            for _, indicator, p_value, _ in p_values(judged):
                false.update({(test, indicator, level): p_value < level for level in (0.01, 0.05)})
    count = options.studies * len(SIZES)
    for (test, indicator, level), found in sorted(false.items()):
        low, high = stats.binomtest(found, count).proportion_ci()
        print(f"test of {test}, {indicator}, level {level}: {found} of {count} ({low:.1%} to {high:.1%})")
    rivals = settings | {
        "instances": 'generate = "bky"\nsizes = [20, 40, 60]',
        "budget": "seconds = 0.01",
        "tune": 60,
    }
    for size, indicator, p_value, winner in p_values(report_data(options.workers, solvers=RIVALS, **rivals)):
        print(f"{size} jobs, {indicator}: the winner is {winner}, p = {p_value:.2g}")


if __name__ == "__main__":
    main()
