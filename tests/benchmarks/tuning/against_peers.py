"""paretune against irace and SMAC3 on real programs, scored on held-out instances.

    python -m tests.benchmarks.tuning.against_peers --cache FILE --tuners race:500 irace:1000 smac:1000

A tuner is NAME:RUNS, or for the SAT solvers NAME-capped:MILLISECONDS. Differences are from the first one.
What is in the cache is not measured again, and several processes may share it.
"""

import argparse
import json
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

from tests.benchmarks.tuning import peers, tuners
from tests.benchmarks.tuning.targets import TARGETS, held_out, held_out_scores, training

TUNERS = {
    "default": lambda problem, runs, seed: problem.space.defaults(),
    **{name: partial(tuners.paretune, sampler=name) for name in ("race", "tpe", "cmaes", "gp", "random")},
    "race-capped": lambda problem, time, seed: tuners.paretune(problem, None, seed, time=time),
    "irace": peers.irace,
    "irace-capped": lambda problem, time, seed: peers.irace(problem, 0, seed, time=time),
    "smac": peers.smac,
    "tpe-study": peers.tpe_study,
    "tpe-study-5": partial(peers.tpe_study, cases=5),
}


def interval(values):
    """The mean and the half-width of its 95% t interval."""
    if len(values) < 2:
        return f"{np.mean(values):.3f}"
    return f"{np.mean(values):.3f} ± {stats.t.ppf(0.975, len(values) - 1) * stats.sem(values):.3f}"


def cached(path, key, measure):
    for line in path.read_text().splitlines() if path.exists() else ():
        if (entry := json.loads(line))["key"] == key:
            return entry["value"]
    start, value = time.monotonic(), measure()
    with path.open("a") as stream:
        print(
            json.dumps({"key": key, "seconds": round(time.monotonic() - start), "value": value}), file=stream
        )
    return value


def choose(target, tuner, repeat):
    name, _, budget = tuner.partition(":")
    return TUNERS[name](training(target, repeat), int(budget or 0), repeat)


def measure(options, target, repeat):
    """The held-out score of each tuner's choice. SMAC3, which is slow, has only the first repeats."""
    names = [name for name in options.tuners if "smac" not in name or repeat <= options.smac_repeats]
    choices = [cached(options.cache, [target, n, repeat], partial(choose, target, n, repeat)) for n in names]
    if options.tune_only:
        return {}
    scoring = partial(held_out_scores, held_out(target), choices, repeat)
    return dict(zip(names, cached(options.cache, [target, choices, repeat], scoring), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--targets", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--tuners", nargs="+", required=True)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--smac-repeats", type=int, default=2)
    parser.add_argument("--tune-only", action="store_true")
    options = parser.parse_args()
    repeats = range(1, options.repeats + 1)
    results = [{target: measure(options, target, repeat) for target in options.targets} for repeat in repeats]
    print(f"| Target | Tuner | Repeats | Held-out score | Minus {options.tuners[0]} |\n" + "|---" * 5 + "|")
    for target in options.targets:
        for name in options.tuners:
            if rows := [each[target] for each in results if name in each[target]]:
                scores, first = (np.array([row[n] for row in rows]) for n in (name, options.tuners[0]))
                print(
                    f"| `{target}` | {name} | {len(rows)} | {interval(scores)} | {interval(scores - first)} |"
                )


if __name__ == "__main__":
    main()
