"""Runs that a tuning could do without, and targets that mislead it.

python -m tests.benchmarks.tuning.wastes check final capping mean pairs deceptive
"""

import argparse
import math
from collections import Counter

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

    def run(experiment):
        taken = min(math.exp(noise(experiment)), experiment.bound)
        return Outcome(taken, seconds=taken)

    return tune(run, LINE, runs=runs, instances=10, seed=seed, capping=Capping(1000), goal="mean")[
        0
    ].capped_runs


def mean(seed, runs=300):
    """How far the mean time is above the least, in percent, when the first run was capped.

    One run in five is slow, the more so the higher x is. The mean is least at x = 1/8, and that of the
    logarithms at x = 1.
    """

    def run(experiment):
        x = experiment.parameters["x"]
        return Outcome(2 - x + 20 * x**2 * (noise(experiment) > 0.8416), capped=experiment.index == 0)

    x = tune(run, LINE, runs=runs, instances=10, seed=seed, goal="mean")[0].parameters["x"]
    return 100 * ((2 - x + 4 * x**2) / (2 - 1 / 16) - 1)


def pairs(seed, runs=600):
    """The regret when neither choice of a pair tells anything alone."""
    return (target := Paired(100 + seed)).regret(paretune(target, runs, seed))


def deceptive(seed, runs=600):
    """The regret when the best two choices of a pair are poor with any other partner."""
    return (target := Deceptive(100 + seed)).regret(paretune(target, runs, seed))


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
