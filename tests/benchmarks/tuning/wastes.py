"""Runs that a tuning could do without, and targets that mislead it.

python -m tests.benchmarks.tuning.wastes check final capping mean pairs deceptive
"""

import argparse
import math
from collections import Counter

import numpy as np

from solvers.space import Parameter, Space
from tests.benchmarks.tuning.against_peers import interval as mean_of
from tests.benchmarks.tuning.synthetic import Deceptive, Paired
from tests.benchmarks.tuning.tuners import paretune
from tests.tuner.targets import noise, tune
from tuner import Capping, Outcome

LINE = Space((Parameter("x", "real", low=0, high=1, default=0.9),))


def check(seed, runs=1000, instances=300):
    """Runs that the winner makes alone."""
    sizes = Counter(each.case for each in tune(runs=runs, instances=instances, seed=seed)[1])
    return sum(size == 1 for size in sizes.values())


def final(seed, runs=1000):
    """Final runs of a default that trails by 15 times the noise."""
    return tune(runs=runs, seed=seed)[0].versus_default.n


def capping(seed, runs=392):
    """Capped runs, when all configurations are alike and the logarithm of a time has a deviation of 1."""
    return _capped(lambda each: math.exp(noise(each)), runs, seed).capped_runs


def mean(seed, runs=600):
    """How far the mean time is above the least, in percent, under capping.

    Three instances in ten want x = 0.2 and are steep. The mean is least at 0.35, and the median at 0.8.
    """

    def expected(x, instance):
        return 1 + (12 * (x - 0.2) ** 2 if instance < 3 else 1.7 * (x - 0.8) ** 2)

    def mean_time(x):
        return np.mean([expected(x, instance) for instance in range(10)])

    result = _capped(lambda e: expected(e.parameters["x"], e.instance) * math.exp(0.2 * noise(e)), runs, seed)
    return 100 * (mean_time(result.parameters["x"]) / min(map(mean_time, np.linspace(0, 1, 201))) - 1)


def pairs(seed, runs=600):
    """The regret when neither choice of a pair tells anything alone."""
    return (target := Paired(100 + seed)).regret(paretune(target, runs, seed))


def deceptive(seed, runs=600):
    """The regret when the best two choices of a pair are poor with any other partner."""
    return (target := Deceptive(100 + seed)).regret(paretune(target, runs, seed))


def _capped(seconds, runs, seed):
    def run(experiment):
        taken = min(seconds(experiment), experiment.bound)
        return Outcome(taken, seconds=taken)

    return tune(run, LINE, runs=runs, instances=10, seed=seed, capping=Capping(1000), goal="mean")[0]


def main():
    measures = {each.__name__: each for each in (check, final, capping, mean, pairs, deceptive)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measures", nargs="+", choices=measures)
    parser.add_argument("--repeats", type=int, default=10)
    options = parser.parse_args()
    for name in options.measures:
        print(name, mean_of([measures[name](seed) for seed in range(1, options.repeats + 1)]), flush=True)


if __name__ == "__main__":
    main()
