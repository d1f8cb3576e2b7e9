"""Tunes one solver for N/100 CPU seconds, and puts the results among the configurations that `solve` ships.

python -m tests.benchmarks.solvers.tune_defaults SOLVER FOLDER JOBS:RUNS...

The instances are bky look-alikes, of which every third has its release dates removed. Each size starts from
the result of the one before.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from instances import generate_bky
from instances.generator import bky_text
from solvers import SOLVER_NAMES
from studies import read_configs, tune_study
from studies.solving.settings import SHIPPED_CONFIGS
from studies.storage.configs import write_configs

TRAIN, SEED = 9, 15


def tune(solver, size, runs, folder, previous):
    (folder / "instances").mkdir(parents=True, exist_ok=True)
    for number, instance in enumerate(generate_bky(size, TRAIN + 1, SEED)):
        if number % 3 == 1:
            instance = replace(instance, name=f"{instance.name}-r0", release=0 * instance.release)
        (folder / "instances" / f"{instance.name}.txt").write_text(bky_text(instance))
    study = {
        "seed": 1,
        "instances": {"files": [str(folder / "instances/*.txt")], "train": TRAIN, "test": 1},
        "budget": {"seconds_per_job": 0.01},
        "tune": {"runs": runs, "repeats": 1} | ({"start_from": str(previous / "out")} if previous else {}),
        "solvers": [{"name": solver}],
    }
    return tune_study(study, folder / "out", workers=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("solver", choices=SOLVER_NAMES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sizes", nargs="+", metavar="JOBS:RUNS")
    options, previous = parser.parse_args(), None
    for size, runs in (map(int, entry.split(":")) for entry in options.sizes):
        folder = options.folder / f"{options.solver}-{size}"
        configs = [*read_configs(SHIPPED_CONFIGS), *tune(options.solver, size, runs, folder, previous)]
        latest = {(SOLVER_NAMES.index(config.solver), config.size): config for config in configs}
        write_configs(SHIPPED_CONFIGS, (latest[key] for key in sorted(latest)))
        previous = folder


if __name__ == "__main__":
    main()
