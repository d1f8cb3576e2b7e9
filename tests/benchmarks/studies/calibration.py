"""How often a solver beats itself, through the whole pipeline with real time-bounded tunings.

Run from the project's root: python -m tests.benchmarks.studies.calibration

Each self-comparison is a size of a study in which dnsga2-ws has two labels. The same runs are also judged
by the test of blocks, which takes no account of the tunings. Made-up fronts then give the rate of false
claims in whole studies, which takes more of them than real runs can afford.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy import stats

from studies import run_study
from studies.analysis.verdicts import analyse
from studies.report.answer import headline
from tests.studies.report.samples import FRACTIONS, make_data, make_runs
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


def p_values(analysis):
    """For each indicator and size, the p-value between the two solvers."""
    for results in analysis.sizes:
        for indicator in analysis.indicators:
            yield indicator, results.overall.duels(indicator).corrected["a", "b"][0]


def made_up_study(seed, sizes=(20, 40, 60, 80, 100), tunings=5):
    """Two equal solvers with seven checkpoints, whose tunings have luck."""
    rng, runs = np.random.default_rng(seed), []
    for size, tuning in product(sizes, range(tunings)):
        gaps = {label: 0.05 * rng.lognormal(sigma=0.2) for label in "ab"}
        own = make_runs(gaps, sizes=[size], instances=3, runs=2, points=8, fractions=FRACTIONS[1:], seed=rng)
        runs += [replace(run, run=2 * tuning + run.run, tuning=tuning + 1) for run in own]
    return make_data(runs, tuned=dict.fromkeys(product("ab", sizes), tunings))


def share(name, found, count):
    low, high = stats.binomtest(found, count).proportion_ci()
    print(f"{name}: {found} of {count} ({low:.1%} to {high:.1%})", flush=True)


def whole_studies(count):
    behind = claims = 0
    for seed in range(count):
        analysis = analyse(made_up_study(seed))
        is_behind = any(answer.having("behind") for answer in analysis.answer)
        behind, claims = behind + is_behind, claims + bool(is_behind or analysis.support.dissent())
    share("made-up studies with a solver behind", behind, count)
    share("made-up studies with any sentence that puts one ahead", claims, count)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=20, help=f"each has {len(SIZES)} self-comparisons")
    parser.add_argument("--seconds", type=float, default=0.002)
    parser.add_argument("--tune", type=int, default=24, help="the runs of one tuning")
    parser.add_argument("--made-up", type=int, default=600, help="whole studies of made-up fronts")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    settings = {
        "train": 4,
        "test": 3,
        "runs": 20,
        "tune": options.tune,
        "budget": f"seconds = {options.seconds}",
    }
    false, behind = Counter(), 0
    for seed in range(1, options.studies + 1):
        instances = f'generate = "bky"\nsizes = {SIZES}'
        data = report_data(options.workers, seed=seed, instances=instances, solvers=TWINS, **settings)
        for test, judged in (("tunings", data), ("blocks", replace(data, tuned={}))):
            for indicator, p_value in p_values(analyse(judged)):
                false.update({(test, indicator, level): p_value < level for level in (0.01, 0.05)})
        behind += any(answer.having("behind") for answer in analyse(data).answer)
    count = options.studies * len(SIZES)
    for (test, indicator, level), found in sorted(false.items()):
        share(f"test of {test}, {indicator}, level {level}", found, count)
    share("real studies with a solver behind", behind, options.studies)
    rivals = settings | {
        "instances": 'generate = "bky"\nsizes = [20, 40, 60]',
        "budget": "seconds = 0.01",
        "tune": 60,
    }
    print(headline(analyse(report_data(options.workers, solvers=RIVALS, **rivals))), flush=True)
    whole_studies(options.made_up)


if __name__ == "__main__":
    main()
